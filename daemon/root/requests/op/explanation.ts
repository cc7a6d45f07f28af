// A decision in words, for `opd explain` and `op --dry-run`.

import type { Admission } from "../../../../policy/op/admission.ts";
import { commandLine } from "../../../../policy/op/arguments.ts";
import { offersText } from "../../../../policy/op/offers.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { printable, quoted } from "../../../../policy/text/printable.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import type { Asked, Decision, Grant } from "./decision.ts";
import { checkProgramFile, isProgramGuarded } from "./program-file.ts";

export interface Explanation {
  readonly allowed: boolean;
  readonly steps: readonly { readonly step: string; readonly text: string }[];
  readonly reason?: string;
  readonly plan?: Readonly<Record<string, string | number | readonly (string | number)[] | null>>;
}

const MOST_EXPLAINED_BYTES = 256;

/** `forRoot` shows the values of the variables that the policy sets, which may be secrets. */
export async function explain(
  accounts: Accounts,
  decision: Decision,
  asked: Asked,
  forRoot: boolean,
): Promise<Explanation> {
  const { rule } = decision;
  const steps = rule
    ? [
        {
          step: "entry",
          text: `${printable(rule.mnemonic)} at ${printable(bytesOf(rule.place.file))}:${rule.place.line}`,
        },
      ]
    : [];
  if (decision.kind === "stranger")
    return { allowed: false, steps, reason: decision.cause + (rule ? ` (${audience(rule)})` : "") };
  steps.push(
    { step: "caller", text: describeAdmission(decision.admission) },
    ...argumentSteps(decision.rule, asked.args, forRoot),
    ...offersText(decision.rule).map((text) => ({ step: "choice", text })),
  );
  if (decision.kind === "refused") return { allowed: false, steps, reason: decision.reason };

  const file = forRoot || !isProgramGuarded(decision.rule) ? await checkProgramFile(accounts, decision) : undefined;
  if (file && "reason" in file) return { allowed: false, steps, reason: (forRoot && file.cause) || file.reason };
  if (file) steps.push({ step: "program", text: "its owner and mode are as the entry demands" });
  const { password, rememberSeconds } = decision.rule;
  if (password)
    steps.push({
      step: "password",
      text:
        password.kind === "hash"
          ? "the entry's own is asked for"
          : `the caller's is asked for, unless they hold a token${rememberSeconds ? ` or gave it on this terminal in the last ${rememberSeconds} s` : ""}`,
    });
  return { allowed: true, steps, plan: planOf(decision, forRoot) };
}

export function explanationText({ allowed, steps, reason, plan = {} }: Explanation): string {
  const rows = [
    ...steps.map(({ step, text }) => [step, text]),
    [allowed ? "allowed" : "refused", reason ?? "nothing was run; it would start so:"],
    ...Object.entries(plan).flatMap(([name, value]) =>
      value === null ? [] : [[`  ${name}`, [value].flat().join(" ")]],
    ),
  ];
  return rows.map(([name = "", text]) => `${name.padEnd(14)} ${text}\n`).join("");
}

export function describeAdmission(admission: Admission): string {
  switch (admission.kind) {
    case "root":
      return "is root, who passes users= and groups=";
    case "user":
      return `matches users=${printable(admission.by.pattern.source)}`;
    case "group":
      return `is in the group ${quoted(admission.group)}, which matches groups=${printable(admission.by.pattern.source)}`;
    case "netgroup":
      return `is in the netgroup ${quoted(admission.netgroup)}`;
    case "stranger":
      return "is not admitted";
  }
}

function audience({ users, groups, netgroups }: Rule): string {
  const list = (elements: Rule["users"]): string =>
    elements
      .map(
        ({ pattern, until }) =>
          printable(pattern.source) + (until === undefined ? "" : ` until ${new Date(until * 1000).toISOString()}`),
      )
      .join(",");
  return `users=${list(users)} groups=${list(groups)}${netgroups.length > 0 ? ` netgroups=${netgroups.map(printable).join(",")}` : ""}`;
}

function argumentSteps(rule: Rule, args: readonly Bytes[], forRoot: boolean): Explanation["steps"] {
  if (rule.dropsArguments && args.length > 0)
    return [{ step: "arguments", text: "are dropped, since the command takes none" }];
  // This matches them a second time, and in the daemon only short ones may be matched on the event loop.
  if (!forRoot && args.join("").length + args.length > MOST_EXPLAINED_BYTES) return [];
  const steps: { step: string; text: string }[] = [];
  commandLine(rule, args, {
    onPass(number, pattern) {
      const how = pattern ? `matches ${printable(pattern.source)}` : "may be anything";
      steps.push({ step: `argument ${number}`, text: `${excerpt(args[number - 1] as Bytes)} ${how}` });
    },
  });
  return steps;
}

function planOf({ rule, argv, folder, environment, target }: Grant, forRoot: boolean): Explanation["plan"] {
  const isSecret = (name: string): boolean =>
    !forRoot && name !== "PATH" && rule.environment.get(name as Bytes)?.kind === "set";
  return {
    command: argv.map(quoted),
    user: target.user ? printable(target.user.name) : null,
    uid: target.uid,
    gid: target.gid,
    groups: target.groups,
    chroot: rule.chroot === undefined ? null : quoted(rule.chroot),
    directory: folder === undefined ? "the caller's" : quoted(folder),
    umask: rule.umask.kind === "mask" ? rule.umask.mask.toString(8).padStart(3, "0") : "the caller's",
    environment: environment.map((variable) => {
      const name = variable.slice(0, variable.indexOf("=")) as Bytes;
      return `${printable(name)}=${isSecret(name) ? "(set by the policy)" : quoted(variable.slice(name.length + 1) as Bytes)}`;
    }),
    session: rule.opensSession ? "a PAM session is opened for the user" : null,
    timeout: rule.timeoutSeconds ?? null,
    xauth: rule.xauth ? "the caller's X cookie is forwarded" : null,
    log: rule.isLogged ? null : "none (nolog)",
  };
}
