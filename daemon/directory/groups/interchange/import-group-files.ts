import { type GroupLine, membersOf } from "../../../../policy/groups/group-file.ts";
import { appearsIn, GLOBAL } from "../../../../policy/groups/scope.ts";
import { groupBy } from "../../../../policy/multimap.ts";
import { describeProblem, type Problem } from "../../../../policy/text/problem.ts";
import { reservedIds } from "../../../system/reserved-ids.ts";
import { planImport, type SourceFile } from "../../formats/groups/import-plan.ts";
import type { PasswdAccount } from "../../formats/groups/passwd-ids.ts";
import type { ChangeContext } from "../../request/context.ts";
import { hostClashes } from "../../request/host-names.ts";
import { listed, refuseErrors } from "../../request/refused.ts";
import { each, pagesOf } from "../../store/pages.ts";
import { insertAll } from "../../store/rows.ts";
import type { Value } from "../../store/tables.ts";
import { addPrincipals, enrol, idsOf, selectGroups } from "../principals.ts";
import { refresh } from "../refresh.ts";

const MOST_SKIPPED_SHOWN = 1000;

export async function importGroupFiles(
  context: ChangeContext,
  sources: readonly SourceFile[],
  scope: string,
  accounts: readonly PasswdAccount[] = [],
): Promise<{ groups: number; memberships: number }> {
  const { db, notes } = context;
  const reserved = reservedIds("gid", context.settings);
  const retired = new Set((await db.selectFrom("former_names").select("gid").execute()).map(({ gid }) => gid));
  const plan = planImport(sources, {
    groups: await selectGroups(db),
    whyUnusable: (gid) => {
      const range = reserved(gid);
      return range ? `is ${range.why}` : retired.has(gid) ? "belonged to a group that was deleted" : undefined;
    },
  });
  refuseErrors(plan.errors);
  const skipped = [...plan.skipped];
  const files = await each([...plan.files.entries()], ([index, lines]) =>
    withoutHostsGroups(context, sources[index]?.name ?? "", lines, skipped),
  );
  for (const problem of skipped.slice(0, MOST_SKIPPED_SHOWN)) notes.push(describeProblem(problem));
  if (skipped.length > MOST_SKIPPED_SHOWN) notes.push(`${skipped.length - MOST_SKIPPED_SHOWN} more lines were skipped`);

  const counts = { groups: 0, memberships: 0 };
  // File by file, so that an earlier file's groups get the login slots.
  for (const lines of withPrimaryMembers(context, files, accounts)) {
    const byName = groupBy(lines, ({ name }) => name);
    const { made, widened } = await addGroups(context, byName, scope);
    const { count, members } = await addMemberships(context, byName, scope);
    await refresh(context, [...widened, ...members]);
    counts.groups += made;
    counts.memberships += count;
  }
  return counts;
}

/** Leaves out a new group whose name or gid this host uses otherwise. Published, it would hand out the host's group. */
async function withoutHostsGroups(
  { db }: ChangeContext,
  file: string,
  lines: readonly GroupLine[],
  skipped: Problem[],
): Promise<GroupLine[]> {
  const known = await idsOf(
    db,
    "group",
    lines.map(({ name }) => name),
  );
  const fresh = lines.filter(({ name }) => !known.has(name));
  const clashes = await hostClashes(
    db,
    "group",
    fresh.map(({ name, gid }) => ({ name, id: gid })),
  );
  const clashing = new Set<GroupLine>();
  for (const [index, line] of fresh.entries()) {
    const other = clashes[index];
    if (!other) continue;
    clashing.add(line);
    const message = `skipped ${line.name} with gid ${line.gid}: this host has ${other.name} with gid ${other.id}`;
    skipped.push({ severity: "warning", file, at: { line: line.line, column: 1 }, message });
  }
  return lines.filter((line) => !clashing.has(line));
}

type Lines = ReadonlyMap<string, readonly GroupLine[]>;

async function addGroups(
  context: ChangeContext,
  lines: Lines,
  scope: string,
): Promise<{ made: number; widened: number[] }> {
  const { db, touched } = context;
  const existing = await selectGroups(db, [...lines.keys()]);
  const known = new Set(existing.map(({ name }) => name));
  const made = await addPrincipals(
    context,
    "group",
    [...lines.keys()].filter((name) => !known.has(name)),
  );
  await insertAll(
    context,
    "groups",
    made.map(({ id, name }) => [id, lines.get(name)?.[0]?.gid ?? null, scope, 0, 0, null]),
  );

  // A group met in a second scope is global. Its members so far must not spread with it.
  const widened = existing.filter((group) => !appearsIn(group.scope, scope));
  for (const { id, scope: before } of widened) {
    const members = db.selectFrom("members").select("member_id").where("group_id", "=", id).where("scope", "=", before);
    await db
      .updateTable("members")
      .set({ scope: before })
      .where("group_id", "=", id)
      .where("scope", "=", GLOBAL)
      .where("member_id", "not in", members)
      .execute();
    await db.deleteFrom("members").where("group_id", "=", id).where("scope", "=", GLOBAL).execute();
    await db.updateTable("groups").set({ scope: GLOBAL }).where("id", "=", id).execute();
  }
  for (const { id, name } of [...made, ...widened]) touched.set(id, name);
  return { made: made.length, widened: widened.map(({ id }) => id) };
}

async function addMemberships(
  context: ChangeContext,
  lines: Lines,
  scope: string,
): Promise<{ count: number; members: Set<number> }> {
  const { db, engine, revision } = context;
  const groupIds = await idsOf(db, "group", [...lines.keys()]);
  const userIds = new Map<string, number>();
  const members = new Set<number>();
  let count = 0;
  let done = 0;
  for await (const page of pagesOf([...lines], 200)) {
    const groups = page.map(([name, parts]) => ({
      name,
      id: groupIds.get(name) ?? 0,
      users: new Set(parts.flatMap(membersOf)),
    }));
    const unmet = [...new Set(groups.flatMap(({ users }) => [...users]))].filter((name) => !userIds.has(name));
    const stored = await idsOf(db, "user", unmet);
    for (const { name, id } of await enrol(
      context,
      unmet.map((name) => ({ name, id: stored.get(name) })),
    ))
      userIds.set(name, id);

    // A membership that is there stays as it is, even if it has lapsed: a stale file must not renew it.
    const held = await db
      .selectFrom("members")
      .select(["group_id", "member_id"])
      .where(
        "group_id",
        "in",
        groups.map(({ id }) => id),
      )
      .where("scope", "in", [GLOBAL, scope])
      .execute();
    const has = new Set(held.map(({ group_id, member_id }) => `${group_id} ${member_id}`));
    const rows: Value[][] = [];
    for (const group of groups) {
      for (const user of group.users) {
        const member = userIds.get(user) ?? 0;
        if (has.has(`${group.id} ${member}`)) continue;
        rows.push([group.id, member, scope, null, revision, 1]);
        members.add(member);
        context.touched.set(group.id, group.name);
      }
    }
    await engine.insertMany(db, "members", rows);
    count += rows.length;
    done += page.length;
    context.conversation.progress({ step: "adding members", done, total: lines.size });
  }
  return { count, members };
}

/** The files' lines, with each account added to its primary group. */
function withPrimaryMembers(
  { notes }: ChangeContext,
  files: readonly (readonly GroupLine[])[],
  accounts: readonly PasswdAccount[],
): GroupLine[][] {
  const waiting = groupBy(accounts, ({ gid }) => gid);
  const joined = files.map((lines) =>
    lines.map((line) => {
      const names = waiting.get(line.gid)?.map(({ name }) => name);
      waiting.delete(line.gid);
      return names ? { ...line, members: `${line.members},${names.join(",")}` } : line;
    }),
  );
  const left = [...waiting.values()].flat().map(({ name }) => name);
  if (left.length > 0) notes.push(`the primary groups of ${listed(left)} are not among the groups imported`);
  return joined;
}
