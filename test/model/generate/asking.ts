// Requests and eligibility.
import { hasRight } from "../authority.ts";
import { isFullAdministrator, isIn, linksTo } from "../membership.ts";
import { bare } from "../policy.ts";
import type { Dice, Recipe } from "./dice.ts";

/** A word that occurs nowhere else, so that it is plain whose request an answer gives away. */
const reason = (d: Dice) => `reason${100_000 + d.random(900_000)}`;

function wanted(d: Dice): string {
  const open = d.world.links.filter(({ kind, from }) => kind === "eligible" && isIn(d.world, d.actor, from, "perhaps"));
  return d.oneIn(3)
    ? d.prefer(["proj", "team"], [d.group()])
    : d.prefer(
        open.map(({ to }) => bare(to)),
        [d.group(), d.ownGroup()],
      );
}

/** Mostly of an open request, and now and then of a closed one or of the actor's own. */
function decision(d: Dice) {
  const filed = d.world.asked.filter(({ user, group }) => user && group);
  const open = filed.filter(({ isOpen }) => isOpen);
  const byApprovers = open.filter(
    ({ user, group }) => isFullAdministrator(d.world, user) || hasRight(d.world, user, group, "i"),
  );
  const isOwn = byApprovers.length > 0 && d.oneIn(3);
  const one = d.pick(isOwn ? byApprovers : open.length > 0 && !d.oneIn(5) ? open : filed);
  if (isOwn) d.actor = one.user;
  return one ? { group: bare(one.group), who: [one.user] } : { group: d.ownGroup(), who: [d.user()] };
}

function withdrawal(d: Dice) {
  const { group, who } = decision(d);
  if (!d.oneIn(4)) d.actor = who[0];
  return { group };
}

/** Mostly one that a membership rests on. */
function eligibility(d: Dice) {
  const used = d.world.links
    .filter(({ givenUntil }) => givenUntil !== undefined)
    .flatMap((own) =>
      linksTo(d.world, own.to, "eligible").filter(({ from }) => isIn(d.world, own.from, from, "perhaps")),
    );
  if (used.length === 0 || d.oneIn(4)) return d.linked("eligible");
  const { from, to } = d.pick(used);
  return { group: bare(to), who: [from] };
}

export const ASKING_RECIPES: Record<string, Recipe> = {
  request: [44, "anyone", (d) => ({ group: wanted(d), reason: reason(d), ...d.maybe(2, { until: d.end() }) })],
  withdraw: [3, "anyone", withdrawal],
  approve: [18, "owner", (d) => ({ ...decision(d), ...d.maybe(3, { until: d.end() }) })],
  decline: [3, "owner", (d) => ({ ...decision(d), reason: reason(d) })],
  addeligible: [22, "owner", (d) => ({ group: d.ownGroup(), who: d.who() })],
  deleligible: [8, "owner", eligibility],
  requests: [2, "anyone", (d) => ({ ...d.maybe(2, { group: d.group() }) })],
  showeligible: [1, "anyone", (d) => ({ groups: [d.group()] })],
};
