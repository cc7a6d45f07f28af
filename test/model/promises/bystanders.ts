// Rule 14: nobody but a full administrator takes a group or a login slot from someone else.
import { groupsRunBy, hasRight, isDelegateFor } from "../authority.ts";
import { influence, reachedFrom } from "../membership.ts";
import type { Move } from "./move.ts";

/** Those whom the actor has no say over, with what they hold before and after. */
function* bystanders({ before, after, lesser, renamed }: Move) {
  for (const [user, old] of before.accounts) {
    const now = after.accounts.get(renamed(user));
    if (lesser && now && user !== lesser.actor && !isDelegateFor(before, lesser.actor, user))
      yield { actor: lesser.actor, user, old, now };
  }
}

export function* groupsStay(move: Move) {
  const { before, renamed } = move;
  for (const { actor, user, old, now } of bystanders(move)) {
    for (const group of old.groups.filter((label) => !now.groups.includes(renamed(label)))) {
      if (!reachedFrom(groupsRunBy(before, actor), influence(before)).has(group))
        yield `${actor} took ${group} from ${user}`;
    }
  }
}

export function* loginSlotsStay(move: Move) {
  for (const { actor, user, old, now } of bystanders(move)) {
    const lost = old.logins.map(move.renamed).filter((one) => now.groups.includes(one) && !now.logins.includes(one));
    const mayChoose = move.call?.operation === "dellogin" && hasRight(move.before, actor, `user:${user}`, "w");
    if (lost.length > 0 && !mayChoose) yield `${actor} pushed ${lost} out of the login groups of ${user}`;
  }
}

export function* nobodyIsBound({ before, after, lesser, renamed }: Move) {
  if (!lesser) return;
  for (const [label, { mandatory }] of before.groups)
    if (!mandatory && after.groups.get(renamed(label))?.mandatory) yield `${lesser.actor} made ${label} mandatory`;
}

export function* locationsStay({ before, after, lesser }: Move) {
  if (!lesser?.operation.startsWith("volume.") || lesser.input.rename) return;
  const managed = before.systems.filter(({ managers }) => managers.includes(lesser.actor)).map(({ name }) => name);
  const locationsIn = ({ volumes }: typeof before) =>
    volumes.find(({ name }) => name === lesser.input.name)?.locations ?? [];
  for (const location of locationsIn(before).filter((one) => !locationsIn(after).includes(one))) {
    if (!managed.includes(location.replace(/:.*/, "")))
      yield `${lesser.actor} removed ${location} from ${lesser.input.name}`;
  }
}
