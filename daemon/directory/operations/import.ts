import * as v from "valibot";
import { type GroupLine, membersOf } from "../../../policy/groups/group-file.ts";
import { planImport, type SourceFile } from "../../../policy/groups/import-plan.ts";
import { appearsIn, GLOBAL } from "../../../policy/groups/scope.ts";
import { groupBy } from "../../../policy/multimap.ts";
import { describeProblem, type Problem } from "../../../policy/problem.ts";
import { reservedIds } from "../../groups/reserved-ids.ts";
import type { ChangeContext } from "../context.ts";
import { hostGroups } from "../host-names.ts";
import type { Definitions } from "../operation.ts";
import { addPrincipals, enrol, idsOf, selectGroups } from "../principals.ts";
import { refresh } from "../refresh.ts";
import { refuseIfAny } from "../refused.ts";
import { administrators } from "../rights.ts";
import { each, pagesOf } from "../store/pages.ts";
import type { Value } from "../store/tables.ts";
import { Count, Scope, Text } from "./inputs.ts";

const LARGEST_UPLOAD = 256 * 1024 * 1024;
const MOST_SKIPPED_SHOWN = 1000;

export const Files = v.pipe(
  v.array(v.strictObject({ name: Text, size: Count })),
  v.minLength(1, "name a file"),
  v.check((files) => totalSize({ files }) <= LARGEST_UPLOAD, "the files come to over 256 MiB; import them in parts"),
);

interface WithFiles {
  readonly files: readonly { readonly name: string; readonly size: number }[];
}

export function totalSize({ files }: WithFiles): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

export function uploadedFiles({ upload }: ChangeContext, { files }: WithFiles): SourceFile[] {
  let end = 0;
  return files.map(({ name, size }) => {
    end += size;
    return { name, content: upload.subarray(end - size, end) };
  });
}

export const IMPORT_OPERATIONS: Definitions<"import"> = {
  import: {
    input: v.strictObject({ files: Files, scope: v.optional(Scope), dryRun: v.optional(v.boolean()) }),
    may: administrators("import groups"),
    uploadSize: totalSize,
    async change(context, { scope = GLOBAL, dryRun, ...input }) {
      const { groups, memberships } = await importGroupFiles(context, uploadedFiles(context, input), scope);
      if (!appearsIn(scope, context.settings.directory.scope)) {
        context.notes.push(
          `this host's scope is ${context.settings.directory.scope}, so what has scope ${scope} does not count here`,
        );
      }
      const what = `${groups} new ${groups === 1 ? "group" : "groups"} and ${memberships} new ${memberships === 1 ? "membership" : "memberships"}`;
      return {
        groups,
        memberships,
        summary: `${dryRun ? "would import" : "imported"} ${what} from ${input.files.map(({ name }) => name).join(", ")}`,
      };
    },
  },
};

export async function importGroupFiles(
  context: ChangeContext,
  sources: readonly SourceFile[],
  scope: string,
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
  refuseIfAny(plan.errors.map(describeProblem), ["nothing was imported"]);
  const skipped = [...plan.skipped];
  const files = await each([...plan.files.entries()], ([index, lines]) =>
    withoutHostsGroups(context, sources[index]?.name ?? "", lines, skipped),
  );
  for (const problem of skipped.slice(0, MOST_SKIPPED_SHOWN)) notes.push(describeProblem(problem));
  if (skipped.length > MOST_SKIPPED_SHOWN) notes.push(`${skipped.length - MOST_SKIPPED_SHOWN} more lines were skipped`);

  const counts = { groups: 0, memberships: 0 };
  // File by file, so that an earlier file's groups get the login slots.
  for (const lines of files) {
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
  const hosts = await hostGroups(
    db,
    fresh.flatMap(({ name, gid }) => [name, gid]),
  );
  const clashing = new Set<GroupLine>();
  for (const [index, line] of fresh.entries()) {
    const other = hosts
      .slice(2 * index, 2 * index + 2)
      .find((group) => group && (group.name !== line.name || group.id !== line.gid));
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
  const { db, engine, touched } = context;
  const existing = await selectGroups(db, [...lines.keys()]);
  const known = new Set(existing.map(({ name }) => name));
  const made = await addPrincipals(
    context,
    "group",
    [...lines.keys()].filter((name) => !known.has(name)),
  );
  for await (const page of pagesOf(made)) {
    await engine.insertMany(
      db,
      "groups",
      page.map(({ id, name }) => [id, lines.get(name)?.[0]?.gid ?? null, scope, 0, 0, null]),
    );
  }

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
        rows.push([group.id, member, scope, null, revision]);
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
