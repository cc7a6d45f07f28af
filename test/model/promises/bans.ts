// Rule 14: a full administrator's ban can be made, and holds.
import { asRoot } from "../../host/directory.ts";
import { BANNED, LOGIN_SLOTS } from "../cast.ts";
import { keyOf } from "../links.ts";
import {
  boundGroups,
  isBan,
  isDisabled,
  isFullAdministrator,
  isIn,
  linksTo,
  nesting,
  reachedFrom,
} from "../membership.ts";
import { idsIn, type World } from "../world.ts";
import { changedLinks, type Move } from "./move.ts";

const bannedIn = (world: World) => world.links.flatMap((link) => (isBan(world, link) ? link.from : []));

export function* bansReach({ after }: Move) {
  for (const [user, { entries }] of after.accounts) {
    for (const mnemonic of entries) {
      const ban = after.host.entries.get(mnemonic)?.bans.find((label) => isIn(after, user, label, "surely"));
      if (ban) yield `${user} holds ${mnemonic}, which bans ${ban}`;
    }
  }
}

export function* bansStay(move: Move) {
  if (!move.lesser) return;
  for (const link of changedLinks(move).removed)
    if (isBan(move.before, link)) yield `${move.lesser.actor} lifted a full administrator's ${keyOf(link)}`;
}

/** Neither by leaving a group nor by a new name. */
export function* nobodySlipsOut({ before, after, lesser, renamed }: Move) {
  if (!lesser) return;
  const { actor } = lesser;
  const inPolicy = [...before.host.entries.values()].flatMap(({ bans }) => bans);
  for (const label of inPolicy) if (renamed(label) !== label) yield `${actor} renamed ${label}, which the policy bans`;
  // An entry that bans a group which is not mandatory is off, so leaving that gains nothing.
  const binding = inPolicy.filter((label) => before.groups.get(label)?.mandatory);
  for (const label of [...binding, ...bannedIn(before)]) {
    if (isIn(before, actor, label, "surely") && !isIn(after, renamed(actor), renamed(label), "perhaps"))
      yield `${actor} got out of ${label}, which a full administrator bans`;
  }
}

/** Whether the ban makes sense, and nothing that full administrators did themselves could stand in its way. */
function mustSucceed(world: World, group: string, who: string[]): boolean {
  const theirs = nesting(world).filter(({ isFull }) => isFull);
  const above = reachedFrom([group], theirs);
  const exists = (label: string) =>
    (world.groups.has(label) || world.accounts.has(label)) && !world.inactive.includes(label);
  const mandatory = boundGroups(world, who);
  return [group, ...who].every(exists) && !who.some((label) => above.has(label)) && mandatory.length <= LOGIN_SLOTS;
}

export function* bansAreAccepted({ before, call, refusal }: Move) {
  if (!call || !refusal || !isFullAdministrator(before, call.actor) || isDisabled(before, call.actor)) return;
  if (call.actor !== "root" && !isIn(before, call.actor, "%System:Administrators", "surely")) return;
  const { operation, input } = call;
  const [group, who] = [`%${input.group}`, input.who ?? []];
  // Only a full administrator can have set a limit.
  const mayBeTooLong = input.until !== undefined && before.groups.get(group)?.longest;
  const isABan =
    operation === "exclude" || (operation === "addmember" && input.group === BANNED && !input.scope && !mayBeTooLong);
  const isDefaultGroup = before.users.some((user) => `%${user.group}` === group && who.includes(user.name));
  const members = linksTo(before, group, "member").map(({ from }) => from);
  const isRemoval = operation === "delmember" && !isDefaultGroup && who.every((one) => members.includes(one));
  if ((isABan && mustSucceed(before, group, who)) || isRemoval) yield `${call.actor} was refused: ${refusal}`;
}

/** Dry runs, which leave no trace: of a ban on every account, and on each group that the step has linked. */
export async function* bansStayPossible(move: Move) {
  const { after, lesser } = move;
  if (!lesser || !after.groups.get(`%${BANNED}`)?.mandatory) return;
  const linked = changedLinks(move).added.flatMap(({ to }) => (idsIn(after).has(to) ? to : []));
  const users = [...after.accounts.keys()].filter((user) => !after.inactive.includes(user));
  for (const who of [users, ...[...new Set(linked)].map((label) => [label])]) {
    const add = who.filter((one) => !linksTo(after, `%${BANNED}`, "member").some(({ from }) => from === one));
    if (add.length === 0 || !mustSucceed(after, `%${BANNED}`, add)) continue;
    const outcome = await asRoot("group.modify", { name: BANNED, members: { add }, dryRun: true }).catch((e) => e);
    if (outcome instanceof Error) yield `root can no longer put ${add} into ${BANNED}: ${outcome.message}`;
  }
}
