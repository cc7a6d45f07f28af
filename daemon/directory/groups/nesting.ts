// Walks over groups inside groups.
import { type Expression, type SqlBool, sql } from "kysely";
import type { Edge, Exclusion, Graph } from "../../../policy/groups/cps.ts";
import { GLOBAL } from "../../../policy/groups/scope.ts";
import { FOREVER } from "../../../policy/groups/spans.ts";
import { append } from "../../../policy/multimap.ts";
import type { Db } from "../store/engine.ts";
import { inPages } from "../store/pages.ts";
import type { Schema } from "../store/schema.ts";

/** Nobody is in an inactive group, though its list of members is kept. */
const IS_ACTIVE = sql<boolean>`not exists (select 1 from inactive where principal_id = members.group_id)`;

/** These principals and everyone inside them, however deep, whether or not the membership holds now. */
export async function withEveryoneInside(db: Db, ids: readonly number[], only?: "firm groups"): Promise<number[]> {
  const reached = new Set(ids);
  for (let level = ids.filter((id) => id < 0); level.length > 0; ) {
    const rows = await inPages(level, (page) => {
      const members = db.selectFrom("members").select("member_id").where("group_id", "in", page);
      return (only ? members.where("member_id", "<", 0).where("firm", "=", 1) : members).execute();
    });
    level = [];
    for (const { member_id: id } of rows) {
      if (id < 0 && !reached.has(id)) level.push(id);
      reached.add(id);
    }
  }
  return [...reached];
}

/** The part of the graph above some principals. Groups stay loaded from one batch of users to the next. */
export class GraphAbove implements Graph {
  readonly groups = new Map<number, Schema["groups"]>();
  readonly #db: Db;
  readonly #edges = new Map<number, Edge[]>();
  readonly #exclusions = new Map<number, Exclusion[]>();
  readonly #counts: Expression<SqlBool>;

  constructor(db: Db, which: "active groups" | "all groups" = "active groups") {
    this.#db = db;
    this.#counts = which === "all groups" ? sql`1 = 1` : IS_ACTIVE;
  }

  edgesFrom(member: number): readonly Edge[] {
    return this.#edges.get(member) ?? [];
  }

  exclusionsOf(member: number): readonly Exclusion[] {
    return this.#exclusions.get(member) ?? [];
  }

  scopeOf(group: number): string {
    return this.groups.get(group)?.scope ?? GLOBAL;
  }

  isMandatory(group: number): boolean {
    return this.groups.get(group)?.mandatory === 1;
  }

  async load(ids: readonly number[]): Promise<void> {
    const db = this.#db;
    for (let level = ids.filter((id) => !this.#edges.has(id)); level.length > 0; ) {
      for (const id of level) this.#edges.set(id, []);
      const members = await inPages(level, (page) =>
        db.selectFrom("members").selectAll().where("member_id", "in", page).where(this.#counts).execute(),
      );
      const barred = await inPages(level, (page) =>
        db.selectFrom("exclusions").selectAll().where("member_id", "in", page).execute(),
      );
      const groups = await inPages(
        level.filter((id) => id < 0),
        (page) => db.selectFrom("groups").selectAll().where("id", "in", page).execute(),
      );
      for (const { member_id, group_id: group, scope, until, firm } of members)
        append(this.#edges, member_id, { group, scope, until: until ?? FOREVER, isFirm: firm === 1 });
      for (const { member_id, group_id: group, firm } of barred)
        append(this.#exclusions, member_id, { group, isFirm: firm === 1 });
      for (const group of groups) this.groups.set(group.id, group);
      level = [...new Set([...members, ...barred].map(({ group_id }) => group_id))].filter(
        (id) => !this.#edges.has(id),
      );
    }
  }

  forgetUsers(ids: readonly number[]): void {
    for (const id of ids.filter((each) => each > 0)) {
      this.#edges.delete(id);
      this.#exclusions.delete(id);
    }
  }
}
