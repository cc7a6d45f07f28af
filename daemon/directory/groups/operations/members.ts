import * as v from "valibot";
import { GLOBAL, narrower } from "../../../../policy/groups/scope.ts";
import type { InputOf } from "../../../wire/operations.ts";
import type { ChangeContext } from "../../request/context.ts";
import { Scope, secondsOf, Text, Time, Who } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { listed, Refused, refuseIfAny } from "../../request/refused.ts";
import { holdsAt } from "../../store/conditions.ts";
import { inPages } from "../../store/pages.ts";
import { deleteAll, replaceAll } from "../../store/rows.ts";
import type { Schema } from "../../store/schema.ts";
import { valuesOf } from "../../store/tables.ts";
import { timeOf } from "../../store/time.ts";
import { preventCycles } from "../cycles.ts";
import { defaultGroupOf } from "../default-groups.ts";
import { takeGrantsFrom } from "../forgetting.ts";
import { endWithinLimit } from "../longest.ts";
import { settleMandatory } from "../mandatory.ts";
import {
  enrol,
  type GroupRow,
  label,
  membersNamed,
  type Named,
  namesOf,
  openGroupNamed,
  type Principal,
  usersNamed,
} from "../principals.ts";
import { cannotFree, refresh } from "../refresh.ts";
import { fullAdministrators, holders, isOnlySelf, mayNest } from "../rights.ts";

export const MEMBER_OPERATIONS: Definitions<"addmember" | "delmember" | "deluser"> = {
  addmember: {
    input: v.strictObject({ ...Who, until: v.nullish(Time), scope: v.optional(Scope) }),
    may: holders("i", "add members"),
    change: async (context, input) => ({ summary: (await addNamed(context, input)).summary }),
  },

  delmember: {
    input: v.strictObject({ ...Who, scope: v.optional(Scope) }),
    may: (context, input) =>
      isOnlySelf(context, input.who) ? undefined : holders("d", "remove other members")(context, input),
    async change(context, input) {
      const group = await openGroupNamed(context, input.group);
      const who = await membersNamed(context, input.who);
      await removeMembers(context, group, who, input.scope);
      if (!isOnlySelf(context, input.who)) await noteEligible(context, group, who);
      return {
        summary: `removed ${who.map(label).join(", ")} from ${group.name}${input.scope ? ` in scope ${input.scope}` : ""}`,
      };
    },
  },

  deluser: {
    input: v.strictObject({ user: Text }),
    may: fullAdministrators("remove a user from every group"),
    async change(context, input) {
      const [{ id = 0, name } = { name: input.user }] = await usersNamed(context, [input.user]);
      const kept = await defaultGroupOf(context, id);
      const groups = await leaveEverything(context, id, kept?.id);
      const taken = await takeGrantsFrom(context.db, id);
      if (kept)
        context.notes.push(
          `${name} stays in ${kept.name}, their default group; \`gash user inactivate ${name}\` closes the account`,
        );
      const none = `${name} is in no ${kept ? "other " : ""}group and owns none`;
      const left = groups.length > 0 ? `removed ${name} from ${groups.join(", ")}` : none;
      return { summary: taken.length > 0 ? `${left}; took away ${taken.join(", ")}` : left };
    },
  },
};

/** What addmember does. It also gives the end that the new memberships got. */
export async function addNamed(
  context: ChangeContext,
  { scope = GLOBAL, ...input }: InputOf<"addmember">,
): Promise<{ summary: string; end: number | null }> {
  const group = await openGroupNamed(context, input.group);
  const until = typeof input.until === "string" ? secondsOf(input.until) : input.until;
  if (group.gid === null && scope !== GLOBAL)
    throw new Refused(`${group.name} holds on every host, so leave out the scope`);
  if (!narrower(scope, group.scope))
    throw new Refused(`${group.name} appears only in scope ${group.scope}, not in ${scope}`);

  const who = await membersNamed(context, input.who);
  await mayNest(context, who);
  // Giving a member an end is a way of removing them.
  if (typeof until === "number" && (await directRows(context, group, who)).length > 0)
    await holders("d", "end a membership")(context, input);
  const { added, end } = await addMembers(context, group, who, { scope, until });
  const where = `${group.name}${scope === GLOBAL ? "" : ` in scope ${scope}`}`;
  if (added.length === 0) return { summary: `${where} already has ${who.map(label).join(", ")}`, end };
  const terms = end !== null ? `, lapsing at ${timeOf(end)}` : until === null ? ", with no end" : "";
  return { summary: `added ${added.map(label).join(", ")} to ${where}${terms}`, end };
}

export interface Terms {
  readonly scope: string;
  /** Undefined leaves the end of a running membership as it is. */
  readonly until?: number | null;
}

/** Holds the end to the group's limit. Gives that end, and those whose membership is new or has a new end. */
export async function addMembers(
  context: ChangeContext,
  group: GroupRow,
  who: readonly Named[],
  { scope, until }: Terms,
): Promise<{ added: Principal[]; end: number | null }> {
  const { now, revision } = context;
  const end = await endWithinLimit(context, group, until);
  const principals = await enrol(context, who);
  const isBan = context.isFullAdministrator && group.mandatory === 1;
  await preventCycles(context, group, principals, isBan);
  const rows = await directRows(context, group, principals);
  const existing = new Map(rows.filter((row) => row.scope === scope).map((row) => [row.member_id, row]));
  const selfGranted = await selfGrantedIn(context, group, scope);
  const added = principals.filter(({ id }) => {
    const row = existing.get(id);
    // A ban does not inherit the end that an owner gave the membership.
    if (isBan && !row?.firm) return true;
    // From now on it does not rest on their eligibility.
    if (selfGranted.has(id)) return true;
    return !row || (until === undefined ? row.until !== null && row.until <= now : row.until !== end);
  });
  refuseLiftingBan(
    context,
    group,
    added.flatMap(({ id }) => existing.get(id) ?? []),
  );
  const firm = Number(context.isFullAdministrator);
  const addedIds = new Set(added.map(({ id }) => id));
  const confirmed = [...existing.values()].filter((row) => row.firm < firm && !addedIds.has(row.member_id));
  await replaceAll(context, "members", [
    ...added.map(({ id }) => [group.id, id, scope, end, revision, firm]),
    ...confirmed.map((row) => valuesOf("members", { ...row, firm })),
  ]);
  if (scope === GLOBAL)
    await deleteAll(
      context,
      "requests",
      added.map(({ id }) => [group.id, id]),
    );
  const ending = principals.filter(
    ({ id }) => until === undefined && !addedIds.has(id) && (existing.get(id)?.until ?? 0) > now,
  );
  const mend = end === null ? "-until never takes it off" : "-until moves it";
  if (ending.length > 0)
    context.notes.push(`the membership of ${listed(ending.map(label))} still has its end; ${mend}`);
  context.touched.set(group.id, group.name);
  if (who.some(({ id = 0 }) => id < 0)) await settleMandatory(context);
  await refresh(
    context,
    added.map(({ id }) => id),
  );
  await noteExcluded(context, group, principals, isBan);
  return { added, end };
}

async function selfGrantedIn({ db }: ChangeContext, group: GroupRow, scope: string): Promise<Set<number>> {
  const rows = db
    .selectFrom("self_grants")
    .select("member_id")
    .where("group_id", "=", group.id)
    .where("scope", "=", scope);
  return new Set((await rows.execute()).map(({ member_id }) => member_id));
}

/** A full administrator's ban overrides an owner's exclusion. */
export async function noteExcluded(
  context: ChangeContext,
  group: GroupRow,
  who: readonly Named[],
  isBan = false,
): Promise<void> {
  const barred = await context.db.selectFrom("exclusions").selectAll().where("group_id", "=", group.id).execute();
  const stillOut = who.filter(({ id }) => barred.some((row) => row.member_id === id && (row.firm || !isBan)));
  if (stillOut.length > 0)
    context.notes.push(`${listed(stillOut.map(label))} is excluded from ${group.name}, and stays out until unexclude`);
}

export async function removeMembers(
  context: ChangeContext,
  group: GroupRow,
  who: readonly Named[],
  scope?: string,
): Promise<void> {
  const rows = (await directRows(context, group, who)).filter((row) => scope === undefined || row.scope === scope);
  const members = new Set(rows.map(({ member_id }) => member_id));
  const where = `${group.name}${scope ? ` in scope ${scope}` : ""}`;
  refuseIfAny(
    who.filter(({ id = 0 }) => !members.has(id)).map((one) => `${label(one)} is not a direct member of ${where}`),
  );
  refuseLiftingBan(context, group, rows);
  await deleteAll(
    context,
    "members",
    rows.map((row) => valuesOf("members", row)),
  );
  context.touched.set(group.id, group.name);
  if (who.some(({ id = 0 }) => id < 0)) await settleMandatory(context);
  await refresh(context, [...members]);
}

async function noteEligible({ db, now, notes }: ChangeContext, group: GroupRow, who: readonly Named[]): Promise<void> {
  const named = db.selectFrom("eligible").select("member_id").where("group_id", "=", group.id);
  const inside = db.selectFrom("cps").select("member_id").where("group_id", "in", named).where(holdsAt(now));
  const eligible = new Set((await named.union(inside).execute()).map(({ member_id }) => member_id));
  const still = who.filter(({ id = 0 }) => eligible.has(id));
  if (still.length > 0)
    notes.push(`${listed(still.map(label))} is still eligible, and can rejoin at once; see deleligible and exclude`);
}

/** These rows are about to be changed or removed. */
function refuseLiftingBan(
  { isFullAdministrator, now }: ChangeContext,
  group: GroupRow,
  rows: Schema["members"][],
): void {
  if (
    group.mandatory &&
    !isFullAdministrator &&
    rows.some(({ firm, until }) => firm && (until === null || until > now))
  )
    throw cannotFree(group);
}

/** Ends every membership and ownership of a user, but for being in the group `kept`, and gives the groups' names. */
export async function leaveEverything(context: ChangeContext, id: number, kept = 0): Promise<string[]> {
  const { db } = context;
  const left = await db
    .deleteFrom("members")
    .where("member_id", "=", id)
    .where("group_id", "<>", kept)
    .returning("group_id")
    .execute();
  const owned = await db.deleteFrom("owners").where("owner_id", "=", id).returning("group_id").execute();
  const names = await namesOf(
    db,
    [...left, ...owned].map(({ group_id }) => group_id),
  );
  for (const [group, name] of names) context.touched.set(group, name);
  if (left.length > 0) await refresh(context, [id]);
  return [...names.values()].sort();
}

function directRows({ db }: ChangeContext, group: GroupRow, who: readonly Named[]): Promise<Schema["members"][]> {
  return inPages(
    who.flatMap(({ id }) => id ?? []),
    (page) =>
      db.selectFrom("members").selectAll().where("group_id", "=", group.id).where("member_id", "in", page).execute(),
  );
}
