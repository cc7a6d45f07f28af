// The most that full administrators have let someone do. Denials are left out, so these never accuse wrongly.
import { isIn, linksTo } from "./membership.ts";
import { bare } from "./policy.ts";
import { idsIn, type World } from "./world.ts";

const OWNERS_RIGHTS = "rlidw";

function isInRange(id: number | null | undefined, range: string | null): boolean {
  const [first = 1, last = 0] = range?.split("-").map(Number) ?? [];
  return typeof id === "number" && first <= id && id <= last;
}

const fits = (mask: string, label: string) => mask !== "" && new RegExp(`^${mask.replace("*", "")}`).test(bare(label));

/** Whether the actor is a delegate to whom this user, group or netgroup belongs. */
export function isDelegateFor(world: World, actor: string, label: string): boolean {
  const delegate = world.delegates.find(({ name }) => name === actor);
  if (!delegate) return false;
  if (label.startsWith("@")) return fits(delegate.userNetgroupMask, label) || fits(delegate.systemNetgroupMask, label);
  const id = idsIn(world).get(label);
  if (label.startsWith("%")) return isInRange(id, delegate.gids) && fits(delegate.groupMask, label);
  return isInRange(id, delegate.uids) || Boolean(delegate.transferred?.includes(label));
}

/** `right` is a letter of an access list: `i` adds members, `d` removes them, `w` names owners, `a` edits the list. */
export function hasRight(world: World, actor: string, object: string, right: string): boolean {
  const holders = [
    ...(OWNERS_RIGHTS.includes(right) ? linksTo(world, object, "owner") : []),
    ...linksTo(world, object, "right").filter(({ terms }) => terms === right),
  ];
  const byMask = "idw".includes(right) && isDelegateFor(world, actor, object);
  return byMask || holders.some(({ from }) => isIn(world, actor, from, "perhaps"));
}

/** The groups and netgroups whose members the actor may change. */
export function groupsRunBy(world: World, actor: string): string[] {
  const labels = [...idsIn(world).keys()].filter((label) => /^[%@]/.test(label));
  return labels.filter((label) => hasRight(world, actor, label, "i") || hasRight(world, actor, label, "d"));
}
