// The model's own account of requests, and of the memberships that people gave themselves.
import type { Link } from "./links.ts";
import { bare } from "./policy.ts";
import type { Call } from "./step.ts";
import { idsIn, type World } from "./world.ts";

/** A request, a withdrawal or a refusal. */
export interface Asked {
  /** Empty once the name has stopped standing for the asker. The same goes for `group`. */
  user: string;
  group: string;
  reason?: string;
  /** The change that others must not see in the history. A request that was granted at once has none. */
  revision?: number;
  isOpen: boolean;
}

export interface Outcome {
  call: Call;
  isGranted: boolean;
  renamed(label: string): string;
}

export function askedAfter(before: World, after: World, { call, isGranted, renamed }: Outcome): Asked[] {
  const { actor, operation, input } = call;
  const [old, now] = [new Set([...idsIn(before).keys()].map(renamed)), idsIn(after)];
  const follow = (label: string) => {
    const changesHands = old.has(renamed(label)) !== now.has(renamed(label));
    return changesHands || (operation === "deluser" && input.user === label) ? "" : renamed(label);
  };
  const asked = before.asked.map((one) => ({ ...one, user: follow(one.user), group: follow(one.group) }));
  if (!["request", "withdraw", "approve", "decline"].includes(operation)) return asked;

  const [user, group] = [input.who?.[0] ?? actor, `%${input.group}`];
  const closed = asked.map((one) => (one.user === user && one.group === group ? { ...one, isOpen: false } : one));
  if (operation === "approve") return closed;
  const [reason, revision] = [input.reason as string | undefined, isGranted ? undefined : after.revision];
  return [...closed, { user, group, reason, revision, isOpen: operation === "request" && !isGranted }];
}

const GIVES_MEMBERSHIP = ["addmember", "approve", "import", "group.modify", "user.modify"];

/** For a link that rests on eligibility, the end that others had given it. `old` is the link before the call. */
export function givenUntil(call: Call, link: Link, old: Link | undefined): number | undefined {
  if (call.operation === "request" && link.kind === "member" && link.until !== old?.until)
    return old?.givenUntil ?? old?.until ?? 0;
  if (old?.givenUntil === undefined) return undefined;
  const words: string[] = JSON.stringify([call.input, call.upload]).match(/[\w-]+/g) ?? [];
  const isNamed = words.includes(link.from) && words.includes(bare(link.to));
  return isNamed && GIVES_MEMBERSHIP.includes(call.operation) ? undefined : old.givenUntil;
}
