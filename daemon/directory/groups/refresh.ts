// Keeps the table `cps` equal to what the memberships imply. Every change to them ends here.

import { cpsOf, isBan, reachedFrom } from "../../../policy/groups/cps.ts";
import { type Candidate, chooseLogins, MOST_LOGIN_GROUPS } from "../../../policy/groups/logins.ts";
import { FOREVER } from "../../../policy/groups/spans.ts";
import { groupBy } from "../../../policy/multimap.ts";
import type { ChangeContext } from "../request/context.ts";
import { listed, Refused } from "../request/refused.ts";
import { pagesOf } from "../store/pages.ts";
import type { Schema } from "../store/schema.ts";
import { type Value, valuesOf } from "../store/tables.ts";
import { refuseLeavingDefault } from "./default-groups.ts";
import { keptGroups } from "./kept-groups.ts";
import { endNewMemberships } from "./longest.ts";
import { GraphAbove, withEveryoneInside } from "./nesting.ts";
import { namesOf } from "./principals.ts";
import { trimSelfGrants } from "./self-grants.ts";

type Row = Schema["cps"];

interface Crowding {
  readonly member: number;
  readonly displaced: readonly number[];
  readonly leftOut: readonly number[];
}

/** What is the same for everyone in one refresh. */
interface Round {
  readonly graph: GraphAbove;
  readonly kept: ReadonlySet<number>;
  readonly madeMandatory: ReadonlySet<number>;
  readonly crowded: Crowding[];
}

const USERS_AT_ONCE = 1000;
const MOST_NOTES = 10;

/** Recomputes the groups of these principals, and of everyone inside them. */
export async function refresh(
  context: ChangeContext,
  changed: readonly number[],
  madeMandatory: ReadonlySet<number> = new Set(),
): Promise<void> {
  const { db, engine } = context;
  await endNewMemberships(context);
  const ids = (await withEveryoneInside(db, changed)).sort((a, b) => a - b);
  const graph = new GraphAbove(db);
  const crowded: Crowding[] = [];
  const round = { graph, kept: await keptGroups(context), madeMandatory, crowded };
  let done = 0;
  for await (const page of pagesOf(ids, USERS_AT_ONCE)) {
    await graph.load(page);
    await trimSelfGrants(context, page, graph);
    const stored = groupBy(
      await db.selectFrom("cps").selectAll().where("member_id", "in", page).execute(),
      (row) => row.member_id,
    );
    const stale: Value[][] = [];
    const fresh: Value[][] = [];
    for (const member of page) {
      const before = stored.get(member) ?? [];
      const rows = await rowsFor(context, member, before, round);
      const old = new Map(before.map((row) => valuesOf("cps", row)).map((values) => [values.join(), values]));
      for (const values of rows.map((row) => valuesOf("cps", row))) if (!old.delete(values.join())) fresh.push(values);
      for (const values of old.values()) stale.push(values);
    }
    await engine.deleteMany(db, "cps", stale);
    await engine.insertMany(db, "cps", fresh);
    await refuseLeavingDefault(context, page, stored);
    graph.forgetUsers(page);
    done += page.length;
    if (ids.length > USERS_AT_ONCE)
      context.conversation.progress({ step: "working out each user's groups", done, total: ids.length });
  }
  await noteCrowding(context, crowded);
}

async function rowsFor(
  context: ChangeContext,
  member: number,
  before: readonly Row[],
  { graph, kept, madeMandatory, crowded }: Round,
): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [group, standing] of cpsOf(member, graph)) {
    for (const [scope, spans] of standing) {
      for (const [since, end] of spans) {
        rows.push({ member_id: member, group_id: group, scope, since, until: end === FOREVER ? null : end, login: 0 });
      }
    }
  }
  if (member < 0) return rows;

  const isLive = ({ until }: Row): boolean => until === null || until > context.now;
  const wasLogin = new Map(before.filter(isLive).map(({ group_id, login }) => [group_id, login === 1]));
  const groups = [...new Set(rows.filter(isLive).map(({ group_id }) => group_id))].sort((a, b) => b - a);
  const firm = reachedFrom(member, graph, (edge) => edge.until > context.now && isBan(edge, graph));
  const holds = (row: Row): boolean => isLive(row) && row.since <= context.now;
  // As when a full administrator has excluded a group from the ban, and that group's owner adds the user.
  const lifted = before.find(
    (old) => firm.has(old.group_id) && holds(old) && !rows.some((row) => row.group_id === old.group_id && holds(row)),
  );
  if (lifted && !context.isFullAdministrator)
    throw cannotFree({ name: (await namesOf(context.db, [lifted.group_id])).get(lifted.group_id) ?? "" });
  const candidates = groups.flatMap((group): Candidate[] => {
    if ((graph.groups.get(group)?.gid ?? null) === null) return [];
    const isMandatory = graph.isMandatory(group) || kept.has(group);
    const was = wasLogin.has(group) ? (wasLogin.get(group) ? "login" : "not login") : "new";
    const isImposed = isMandatory && context.isFullAdministrator && (was === "new" || madeMandatory.has(group));
    return [{ group, isMandatory, was, claim: firm.has(group) ? "firm" : isImposed ? "imposed" : undefined }];
  });
  const logins = chooseLogins(candidates);
  if (!logins) {
    const name = (await namesOf(context.db, [member])).get(member);
    throw new Refused(`${name} would be in over ${MOST_LOGIN_GROUPS} mandatory groups, more than a login can hold`);
  }
  if (logins.displaced.length + logins.leftOut.length > 0) crowded.push({ member, ...logins });
  for (const row of rows) row.login = Number(isLive(row) && logins.chosen.has(row.group_id));
  return rows;
}

export function cannotFree({ name }: { readonly name: string }): Refused {
  return new Refused(
    `${name} is mandatory, so only a full administrator can end or change a membership that one of them gave`,
  );
}

async function noteCrowding({ db, notes }: ChangeContext, crowded: readonly Crowding[]): Promise<void> {
  for (const { member, displaced, leftOut } of crowded.slice(0, MOST_NOTES)) {
    const names = await namesOf(db, [member, ...displaced, ...leftOut]);
    const list = (groups: readonly number[]): string => listed(groups.map((id) => names.get(id) ?? ""));
    const full = `${names.get(member)} has ${MOST_LOGIN_GROUPS} login groups already`;
    if (leftOut.length > 0)
      notes.push(`${full}, so there is no room for ${list(leftOut)}; chgrpsh can add a group at any time`);
    if (displaced.length > 0) notes.push(`${full}, so a mandatory group took the place of ${list(displaced)}`);
  }
  if (crowded.length > MOST_NOTES)
    notes.push(`${crowded.length - MOST_NOTES} more users have no room for every group at login`);
}
