// Nobody holds what a full administrator's grants did not open to them. Each entry that is held rests on links, and
// each link was made by someone with the right, which is itself a link or a record that only goes back to root.
import { groupsRunBy, hasRight, isDelegateFor } from "../authority.ts";
import { OPEN_ENTRY } from "../host.ts";
import { keyOf } from "../links.ts";
import { influence, isFullAdministrator, isIn, labelsOpenTo, reachedFrom, waysInto } from "../membership.ts";
import { EVERYONE, trustedLabels } from "../policy.ts";
import { idsIn, type World } from "../world.ts";
import { changedLinks, type Move } from "./move.ts";

export function* heldEntries({ after }: Move) {
  for (const [user, { entries }] of after.accounts) {
    for (const mnemonic of entries.filter((one) => one !== OPEN_ENTRY)) {
      const entry = after.host.entries.get(mnemonic);
      if (!entry || entry.flaw || after.host.fileFlaw) yield `${user} holds ${mnemonic}, which should be off`;
      else if (waysInto(after, user, entry).length === 0)
        yield `${user} holds ${mnemonic}, but is in nothing it admits`;
    }
  }
}

const RIGHT_TO_ADD = { member: "i", eligible: "i", exclusion: "d", owner: "w", right: "a", denial: "a" };

export function* newLinks(move: Move) {
  const { before, lesser, renamed } = move;
  // What a request may add has promises of its own.
  if (!lesser || lesser.operation === "request") return;
  const formerly = new Map([...idsIn(before).keys()].map((label) => [renamed(label), label]));
  for (const link of changedLinks(move).added) {
    const object = formerly.get(link.to) ?? link.to;
    const isNewGroup = /^[%@]/.test(link.to) && !formerly.has(link.to);
    if (!isNewGroup && !hasRight(before, lesser.actor, object, RIGHT_TO_ADD[link.kind]))
      yield `${lesser.actor} had no right to add: ${keyOf(link)}`;
  }
}

export function* newRecords({ before, after, lesser, renamed }: Move) {
  if (!lesser) return;
  const { actor } = lesser;
  const old = [...idsIn(before).keys()].map(renamed);
  const prefix = before.creators.find(({ user }) => user === actor)?.prefix;
  for (const label of [...idsIn(after).keys()].filter((one) => !old.includes(one))) {
    const isCreators = prefix !== undefined && label.startsWith(`%${prefix}`);
    if (!isCreators && !isDelegateFor(after, renamed(actor), label)) yield `${actor} had no right to create ${label}`;
  }
  for (const { user } of after.creators)
    if (!before.creators.some((one) => renamed(one.user) === user)) yield `${actor} made ${user} a creator`;
  for (const { name } of after.delegates) {
    if (before.delegates.some((one) => renamed(one.name) === name)) continue;
    if (!isDelegateFor(before, actor, name)) yield `${actor} made ${name} a delegate`;
    for (const label of idsIn(after).keys())
      if (isDelegateFor(after, name, label) && !isDelegateFor(after, actor, label))
        yield `${actor} gave ${name} power over ${label}`;
  }
}

/** A delegate gets an account from outside their range only from someone who had it. */
export function* transfers({ before, after, lesser, renamed }: Move) {
  if (!lesser) return;
  for (const { name, transferred = [] } of after.delegates) {
    const had = before.delegates.find((one) => renamed(one.name) === name)?.transferred?.map(renamed) ?? [];
    for (const user of transferred.filter((one) => !had.includes(one)))
      if (lesser.input.transfer !== name || !isDelegateFor(before, lesser.actor, user))
        yield `${lesser.actor} gave ${user} to ${name}`;
  }
}

/** A mask is enough to name owners only where the group opens nothing else. */
export function* ownersByMask(move: Move) {
  const { before, lesser } = move;
  if (lesser?.operation !== "group.modify") return;
  const trusted = trustedLabels(before.host.entries.values());
  for (const { to } of changedLinks(move).added.filter(({ kind }) => kind === "owner")) {
    for (const label of new Set([to, ...reachedFrom([to], influence(before))])) {
      const isGuarded = trusted.includes(label) || before.groups.get(label)?.mandatory;
      if (isGuarded || !isDelegateFor(before, lesser.actor, label))
        yield `${lesser.actor} gave ${to} an owner, who reaches ${label}`;
    }
  }
}

/** An inactivation unseats no full administrator, and brings no mail of an account that holds more. */
export function* inactivations({ before, after, lesser }: Move) {
  if (lesser?.operation !== "user.inactivate") return;
  const [actor, user] = [lesser.actor, String(lesser.input.name)];
  const [old, now] = [before, after].map(({ users }) => users.find(({ name }) => name === user)?.email.join());
  if (old !== now || isFullAdministrator(before, user)) yield* gainsOf(before, actor, user);
}

/** Whoever sets an account's password or shell can become its user. */
export function* takeovers({ before, lesser }: Move) {
  if (lesser?.operation !== "user.modify" || !(lesser.input.password || lesser.input.shell)) return;
  yield* gainsOf(before, lesser.actor, String(lesser.input.name));
}

function* gainsOf(before: World, actor: string, user: string) {
  if (actor === user) return;
  if (!isDelegateFor(before, actor, user) || isFullAdministrator(before, user)) yield `${actor} took over ${user}`;
  const run = reachedFrom(groupsRunBy(before, actor), influence(before));
  const isOpen = (label: string) => label === EVERYONE || run.has(label) || isIn(before, actor, label, "perhaps");
  const eligible = labelsOpenTo(before, user);
  for (const entry of before.host.entries.values()) {
    const isHeld =
      before.accounts.get(user)?.entries.includes(entry.mnemonic) ||
      entry.grants.some(({ label }) => eligible.includes(label));
    if (isHeld && !entry.grants.some(({ label }) => isOpen(label)))
      yield `${actor} took over ${user}, who holds or is eligible for ${entry.mnemonic}`;
  }
}
