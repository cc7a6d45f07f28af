// What can happen in a trial. A step is plain data, so that any part of a list of them can be played again.
import { type Entry, type FileFlaw, lineOf } from "./policy.ts";

export interface Input {
  [field: string]: unknown;
  group?: string;
  who?: string[];
  name?: string;
  object?: string;
  /** A time, or the seconds from the moment at which the step is played. */
  until?: string | number | null;
}

export interface Call {
  kind: "call";
  actor: string;
  operation: string;
  input: Input;
  upload?: string;
}

export type HostEdit =
  | { kind: "entry"; entry: Entry }
  | { kind: "policy file"; flaw?: FileFlaw }
  | { kind: "passwd"; name: string; uid: number; gid: number }
  | { kind: "group"; name: string; gid: number; members: string[] }
  | { kind: "no group"; name: string }
  | { kind: "shadow"; name: string; isExpired: boolean };

export type Step = Call | HostEdit;

export const call = (actor: string, operation: string, input: Input): Call => ({
  kind: "call",
  actor,
  operation,
  input,
});

/** The call's input as the daemon takes it. A decision is about one user, whom it names without a list. */
export function inputToSend({ operation, input }: Call): object {
  const { who, until } = input;
  return {
    ...input,
    who: operation === "approve" || operation === "decline" ? who?.[0] : who,
    until: typeof until === "number" ? new Date(Date.now() + 1000 * until).toISOString() : until,
  };
}

export function describeStep(step: Step): string {
  switch (step.kind) {
    case "call":
      return `${step.actor}: ${step.operation} ${JSON.stringify(step.input)} ${step.upload ?? ""}`.trim();
    case "entry":
      return `policy: ${lineOf(step.entry)}`;
    case "policy file":
      return `policy: the file of entries is ${step.flaw ?? "sound"}`;
    case "passwd":
      return `/etc/passwd: ${step.name}:x:${step.uid}:${step.gid}`;
    case "group":
      return `/etc/group: ${step.name}:x:${step.gid}:${step.members}`;
    case "no group":
      return `/etc/group: no line for ${step.name}`;
    case "shadow":
      return `/etc/shadow: ${step.name} is ${step.isExpired ? "" : "not "}expired`;
  }
}

/** The old and the new label, if the call renames a user, a `%group` or a `@netgroup`. */
export function renamedBy({ operation, input }: Call): [string, string] | undefined {
  if (operation === "renamegrp") return [`%${input.group}`, `%${input.to}`];
  const sign = { "user.modify": "", "group.modify": "%", "netgroup.modify": "@" }[operation];
  return sign === undefined || !input.rename || input.dryRun ? undefined : [sign + input.name, sign + input.rename];
}
