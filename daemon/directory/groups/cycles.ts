import type { ChangeContext } from "../request/context.ts";
import { Refused } from "../request/refused.ts";
import type { Db } from "../store/engine.ts";
import { GraphAbove } from "./nesting.ts";
import { namesOf, type Principal } from "./principals.ts";
import { refresh } from "./refresh.ts";

interface Step {
  readonly table: "members" | "exclusions";
  readonly member: number;
  readonly group: number;
  readonly isFirm: boolean;
}

/**
 * Who is in `group` is about to depend on who is in these. An exclusion counts too, or it could exclude itself. A cycle
 * is refused, unless the change is a full administrator's ban and someone else's step can give way to it.
 */
export async function preventCycles(
  context: ChangeContext,
  group: Principal,
  inner: readonly Principal[],
  isBan: boolean,
): Promise<void> {
  const groups = inner.map(({ id }) => id).filter((id) => id < 0);
  while (groups.length > 0) {
    const path = await pathUp(context.db, group.id, groups);
    if (!path) return;
    const ids = [group.id, ...path.map((step) => step.group), group.id];
    const names = await namesOf(context.db, ids);
    const weakest = isBan && path.findLast(({ isFirm }) => !isFirm);
    if (!weakest) throw new Refused(`that would make a cycle: ${ids.map((id) => names.get(id)).join(" -> ")}`);
    await takeOut(context, weakest, names);
  }
}

async function pathUp(db: Db, from: number, targets: readonly number[]): Promise<Step[] | undefined> {
  // An inactive group can come back.
  const graph = new GraphAbove(db, "all groups");
  await graph.load([from]);
  const cameBy = new Map<number, Step | undefined>([[from, undefined]]);
  for (const [member] of cameBy) {
    const steps = [
      ...graph.edgesFrom(member).map((edge): Step => ({ ...edge, member, table: "members" })),
      ...graph.exclusionsOf(member).map((bar): Step => ({ ...bar, member, table: "exclusions" })),
    ];
    for (const step of steps) if (!cameBy.has(step.group)) cameBy.set(step.group, step);
  }
  const target = targets.find((id) => cameBy.has(id));
  if (target === undefined) return undefined;
  const path: Step[] = [];
  for (let step = cameBy.get(target); step; step = cameBy.get(step.member)) path.unshift(step);
  return path;
}

async function takeOut(
  context: ChangeContext,
  { table, member, group }: Step,
  names: ReadonlyMap<number, string>,
): Promise<void> {
  const rows = context.db.deleteFrom(table).where("group_id", "=", group).where("member_id", "=", member);
  await rows.where("firm", "=", 0).execute();
  const name = names.get(group) ?? "";
  const what = table === "members" ? "a member of" : "excluded from";
  context.notes.push(`%${names.get(member)} is no longer ${what} ${name}, which would have made a cycle with this ban`);
  context.touched.set(group, name);
  await refresh(context, [member]);
}
