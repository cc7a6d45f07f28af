import { groupFileLine } from "../../../policy/groups/group-file.ts";
import { appearsIn } from "../../../policy/groups/scope.ts";
import { groupBy } from "../../../policy/multimap.ts";
import type { Parts } from "../../system/files/replace.ts";
import { eachRecord } from "../formats/gash-writers/remembering.ts";
import type { Db } from "../store/engine.ts";
import type { Past } from "../store/journal.ts";
import { inPages, pagesOf } from "../store/pages.ts";
import type { Schema } from "../store/schema.ts";
import { namesOf } from "./principals.ts";

export interface GroupFiles {
  /** With login groups only. */
  readonly group: string;
  readonly "group.all": string;
  /** How many groups belong to other scopes. */
  readonly elsewhere: number;
}

export type GroupFileParts = Readonly<Record<"group" | "group.all", Parts>>;

/** One group's line in each file. */
export interface GroupLines {
  readonly id: number;
  readonly gid: number;
  readonly login: string;
  readonly every: string;
  /** When one of its memberships next begins or ends. */
  readonly until: number;
}

/** The group files of one scope at one time. */
export async function groupFiles(db: Db, scope: string, now: number, past?: Past): Promise<GroupFiles> {
  const { lines, elsewhere } = await groupLines(db, scope, now, { past });
  const files = groupFilesInParts(lines);
  return { group: files.group.join(""), "group.all": files["group.all"].join(""), elsewhere };
}

const loginLines = eachRecord(({ login }: GroupLines) => login);
const everyLines = eachRecord(({ every }: GroupLines) => every);

/** In the order of the gids. */
export function groupFilesInParts(lines: readonly GroupLines[]): GroupFileParts {
  const sorted = lines.toSorted((a, b) => a.gid - b.gid);
  return { group: loginLines(sorted), "group.all": everyLines(sorted) };
}

/** Of all groups, of all as they once were, or of only some. */
export async function groupLines(
  db: Db,
  scope: string,
  now: number,
  { past, only }: { readonly past?: Past; readonly only?: readonly number[] },
): Promise<{ lines: GroupLines[]; elsewhere: number }> {
  const then = <Name extends "principals" | "groups">(table: Name, rows: Schema[Name][]): Schema[Name][] =>
    past ? [...past.unchanged(table, rows), ...past.replaced(table)] : rows;
  const everyone = only ? [] : then("principals", await db.selectFrom("principals").selectAll().execute());
  const allNames = new Map(everyone.map(({ id, name }) => [id, name]));
  const table = db.selectFrom("groups").selectAll();
  const stored = await (only ? inPages(only, (page) => table.where("id", "in", page).execute()) : table.execute());
  const all = then("groups", stored).flatMap(({ gid, ...group }) => (gid === null ? [] : { ...group, gid }));
  const groups = all.filter((group) => appearsIn(group.scope, scope));
  const replaced = groupBy(past?.replaced("cps") ?? [], (row) => row.group_id);

  const lines: GroupLines[] = [];
  for await (const page of pagesOf(groups, 200)) {
    const ids = page.map(({ id }) => id);
    const rows = await db.selectFrom("cps").selectAll().where("group_id", "in", ids).execute();
    const names = only ? await namesOf(db, [...ids, ...rows.map((row) => row.member_id)]) : allNames;
    const current = groupBy(past?.unchanged("cps", rows) ?? rows, (row) => row.group_id);
    for (const { id, gid } of page) {
      const live = [...(current.get(id) ?? []), ...(replaced.get(id) ?? [])].filter(
        (row) => row.member_id > 0 && appearsIn(row.scope, scope) && (row.until === null || row.until > now),
      );
      const held = live.filter((row) => row.since <= now);
      const line = (members: readonly Schema["cps"][]): string =>
        groupFileLine(
          names.get(id) ?? "",
          gid,
          [...new Set(members.map((row) => names.get(row.member_id) ?? ""))].sort(),
        );
      const until = live.reduce(
        (first, row) => Math.min(first, row.since > now ? row.since : (row.until ?? first)),
        Infinity,
      );
      lines.push({ id, gid, login: line(held.filter((row) => row.login)), every: line(held), until });
    }
  }
  return { lines, elsewhere: all.length - groups.length };
}
