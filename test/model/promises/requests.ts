// A request is decided by someone else, and seen only by the asker and those who may add members.
import type { Asked } from "../asked.ts";
import { hasRight } from "../authority.ts";
import { ask } from "../clients.ts";
import { keyOf } from "../links.ts";
import { isFullAdministrator } from "../membership.ts";
import { idsIn, type World } from "../world.ts";
import { lengthened, type Move } from "./move.ts";

const mayAdd = (world: World, user: string, group: string) =>
  isFullAdministrator(world, user) || hasRight(world, user, group, "i");

export function* decisions({ before, after, call }: Move) {
  if (after === before || (call?.operation !== "approve" && call?.operation !== "decline")) return;
  const [actor, user, group] = [call.actor, call.input.who?.[0], `%${call.input.group}`];
  if (actor === user) yield `${actor} decided their own request for ${group}`;
  if (!mayAdd(before, actor, group)) yield `${actor} may not add members, and decided a request for ${group}`;
  if (!before.asked.some((one) => one.isOpen && one.user === user && one.group === group))
    yield `${actor} decided for ${user}, who has no open request for ${group}`;
}

export function* onlyWhatWasAsked(move: Move) {
  const { call } = move;
  if (!call || !["request", "withdraw", "approve", "decline"].includes(call.operation)) return;
  const user = { request: call.actor, approve: call.input.who?.[0] }[call.operation];
  for (const link of lengthened(move))
    if (link.from !== user || link.to !== `%${call.input.group}`) yield `${call.operation} made ${keyOf(link)}`;
}

function* givenAway(world: World, viewer: string, answer: unknown) {
  const text = JSON.stringify(answer);
  const isShown = ({ reason, revision }: Asked) =>
    (reason && text.includes(reason)) || text.includes(`{"revision":${revision},"time"`);
  for (const { user, group } of world.asked.filter(isShown))
    if (viewer !== user && !mayAdd(world, viewer, group)) yield `${viewer} saw the request of ${user} for ${group}`;
}

/** Those who have a new name or account, or else one account in turn, since asking everyone would be slow. */
function viewersAfter({ before, after }: Move): string[] {
  const all = [...after.accounts.keys()];
  const fresh = all.filter((name) => !before.accounts.has(name));
  return fresh.length > 0 ? fresh : [all[(after.revision ?? 0) % all.length]];
}

export async function* requestsArePrivate(move: Move) {
  const { before, after, call, value, refusal } = move;
  if (call && after === before) yield* givenAway(before, call.actor, [value, refusal]);
  if (after.revision === before.revision || after.asked.length === 0) return;
  for (const viewer of viewersAfter(move)) {
    const uid = after.accounts.get(viewer)?.uid ?? 0;
    for (const operation of ["requests", "history"])
      yield* givenAway(after, viewer, await ask(uid, { kind: "directory", operation, input: {} }));
  }
}

/** A limit, a request or an eligibility follows its user or group through a renaming, and goes to nobody else. */
export async function* nothingIsInherited({ before, after, call, renamed }: Move) {
  if (!call || after === before) return;
  const old = new Set([...idsIn(before).keys()].map(renamed));
  const fresh = [...idsIn(after).keys()].filter((label) => !old.has(label));
  const vacated = [...idsIn(before).keys()].filter((label) => !idsIn(after).has(label));
  if (call.operation === "deluser") vacated.push(String(call.input.user));
  const bare = [...fresh, ...vacated];
  if (bare.length === 0) return;
  for (const link of after.links.filter(({ kind }) => kind === "eligible"))
    if (bare.includes(link.from) || bare.includes(link.to)) yield `the next holder of a name gets: ${keyOf(link)}`;
  for (const label of fresh) if (after.groups.get(label)?.longest) yield `${label} is new, and has a limit`;
  const { value } = await ask(0, { kind: "directory", operation: "requests", input: {} });
  for (const { user, group, reason } of value as { user: string; group: string; reason: string }[]) {
    if (!after.asked.some((one) => one.user === user && one.group === `%${group}` && one.reason === reason))
      yield `${user} has a request for ${group} that was made under an earlier holder of one of the names`;
  }
}
