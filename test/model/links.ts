// Read from the store's tables, since no operation lists a membership that an exclusion has put out of force.
import Database from "better-sqlite3";
import { STORE } from "../host/directory.ts";

/** Users are bare names, groups `%name` and netgroups `@name`. A right's `to` is its list's object. */
export interface Link {
  kind: "member" | "owner" | "exclusion" | "right" | "denial";
  from: string;
  to: string;
  /** A membership's scope, or one letter of a right. */
  terms?: string;
  /** Whether a full administrator made it. The model keeps its own account of that. */
  isFull?: boolean;
}

export const keyOf = ({ kind, from, to, terms = "" }: Link) => `${kind} ${from} of ${to} ${terms}`.trim();

const LINKS = `
  with labels as (select id, iif(id < 0, '%', '') || name as label from principals),
    letters (letter, bit) as (values ('r', 1), ('l', 8), ('i', 4), ('d', 16), ('w', 2), ('k', 32), ('a', 64)),
    links (kind, source, target, object, terms) as (
      select 'member', member_id, group_id, null, scope from members
      union all select 'owner', owner_id, group_id, null, '' from owners
      union all select 'exclusion', member_id, group_id, null, '' from exclusions
      union all select iif(negative, 'denial', 'right'), principal_id, entry_id, object, letter
        from rights join acls on acls.id = acl_id join letters on rights.rights & bit)
  select kind, s.label as "from", coalesce(object, iif(target > 0, 'user:', '') || t.label) as "to", terms
  from links join labels s on s.id = source left join labels t on t.id = target
  order by 1, 2, 3, 4`;

function query<Row>(sql: string): Row[] {
  const store = new Database(STORE, { readonly: true });
  try {
    return store.prepare<[], Row>(sql).all();
  } finally {
    store.close();
  }
}

export const readLinks = () => query<Link>(LINKS);

export const readRevision = () => query<{ revision: number }>("select revision from state")[0]?.revision;
