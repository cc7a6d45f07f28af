import * as v from "valibot";
import type { Edge, Exclusion, Graph } from "../../../../policy/groups/cps.ts";
import { GLOBAL } from "../../../../policy/groups/scope.ts";
import { FOREVER } from "../../../../policy/groups/spans.ts";
import { type Bytes, textOf } from "../../../../policy/text/bytes.ts";

// A row that is left out could lift a ban, so one that is not well formed throws. A store of format 4 has no `firm`.
const Link = v.object({ group_id: v.number(), firm: v.optional(v.number(), 0) });
const Member = v.object({ ...Link.entries, scope: v.string(), until: v.nullable(v.number()) });
const Group = v.object({ scope: v.string(), mandatory: v.number() });
const Principal = v.object({ id: v.number() });
const Barring = v.object({ gid: v.nullable(v.number()) });

// A group's id is negative.
const BARRING = `with recursive below (id, bars) as (
    select :key, 0
    union select member_id, bars from below join members on group_id = below.id and member_id < 0
    union select member_id, 1 from below join exclusions on group_id = below.id and member_id < 0)
  select gid from below join groups on groups.id = below.id where bars`;

/** The cache's memberships and exclusions, read as they are asked for. */
export class CachedGraph implements Graph {
  readonly #rows: (query: string, values: object) => unknown[];

  constructor(rows: (query: string, values: object) => unknown[]) {
    this.#rows = rows;
  }

  /** 0 for someone whom the directory has not met. */
  idOf(user: Bytes): number {
    return (
      this.#read(Principal, "select id from principals where kind = 'user' and name = :key", textOf(user))[0]?.id ?? 0
    );
  }

  edgesFrom(member: number): Edge[] {
    const isActive = "not exists (select 1 from inactive where principal_id = group_id)";
    return this.#read(Member, `select * from members where member_id = :key and ${isActive}`, member).map(
      ({ group_id, scope, until, firm }) => ({ group: group_id, scope, until: until ?? FOREVER, isFirm: firm === 1 }),
    );
  }

  exclusionsOf(member: number): Exclusion[] {
    const rows = this.#read(Link, "select * from exclusions where member_id = :key", member);
    return rows.map(({ group_id, firm }) => ({ group: group_id, isFirm: firm === 1 }));
  }

  /** The groups that some group excludes. */
  excludedGroups(): number[] {
    const query = "select distinct member_id as id from exclusions where member_id < :key";
    return this.#read(Principal, query, 0).map(({ id }) => id);
  }

  excludesAnyGroup(): boolean {
    return this.#read(Principal, "select member_id as id from exclusions where member_id < :key limit 1", 0).length > 0;
  }

  /** Of the groups that this one excludes at any depth, and of all that those depend on. Some groups have no gid. */
  gidsThatBar(group: number): (number | null)[] {
    return this.#read(Barring, BARRING, group).map(({ gid }) => gid);
  }

  scopeOf(group: number): string {
    return this.#group(group)?.scope ?? GLOBAL;
  }

  isMandatory(group: number): boolean {
    return this.#group(group)?.mandatory === 1;
  }

  #group(id: number): v.InferOutput<typeof Group> | undefined {
    return this.#read(Group, "select scope, mandatory from groups where id = :key", id)[0];
  }

  #read<Row>(schema: v.GenericSchema<unknown, Row>, query: string, key: string | number): Row[] {
    return this.#rows(query, { key }).map((row) => v.parse(schema, row));
  }
}
