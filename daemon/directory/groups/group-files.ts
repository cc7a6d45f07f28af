import { groupFileLine } from "../../../policy/groups/group-file.ts";
import { appearsIn } from "../../../policy/groups/scope.ts";
import { groupBy } from "../../../policy/multimap.ts";
import type { Db } from "../store/engine.ts";
import type { Past } from "../store/journal.ts";
import { pagesOf } from "../store/pages.ts";
import type { Schema } from "../store/schema.ts";

export interface GroupFiles {
  /** With login groups only. */
  readonly group: string;
  readonly "group.all": string;
  /** How many groups belong to other scopes. */
  readonly elsewhere: number;
}

/** The group files of one scope at one time, in the order of the gids. */
export async function groupFiles(db: Db, scope: string, now: number, past?: Past): Promise<GroupFiles> {
  const then = <Name extends "principals" | "groups">(table: Name, rows: Schema[Name][]): Schema[Name][] =>
    past ? [...past.unchanged(table, rows), ...past.replaced(table)] : rows;
  const names = new Map(
    then("principals", await db.selectFrom("principals").selectAll().execute()).map(({ id, name }) => [id, name]),
  );
  const all = then("groups", await db.selectFrom("groups").selectAll().execute()).flatMap(({ gid, ...group }) =>
    gid === null ? [] : { ...group, gid },
  );
  const groups = all.filter((group) => appearsIn(group.scope, scope)).sort((a, b) => a.gid - b.gid);
  const replaced = groupBy(past?.replaced("cps") ?? [], (row) => row.group_id);

  const login: string[] = [];
  const every: string[] = [];
  for await (const page of pagesOf(groups, 200)) {
    const rows = await db
      .selectFrom("cps")
      .selectAll()
      .where(
        "group_id",
        "in",
        page.map(({ id }) => id),
      )
      .execute();
    const current = groupBy(past?.unchanged("cps", rows) ?? rows, (row) => row.group_id);
    for (const { id, gid } of page) {
      const held = [...(current.get(id) ?? []), ...(replaced.get(id) ?? [])].filter(
        (row) =>
          row.member_id > 0 &&
          appearsIn(row.scope, scope) &&
          row.since <= now &&
          (row.until === null || row.until > now),
      );
      const line = (members: readonly Schema["cps"][]): string =>
        groupFileLine(
          names.get(id) ?? "",
          gid,
          [...new Set(members.map((row) => names.get(row.member_id) ?? ""))].sort(),
        );
      login.push(line(held.filter((row) => row.login)));
      every.push(line(held));
    }
  }
  return { group: login.join(""), "group.all": every.join(""), elsewhere: all.length - groups.length };
}
