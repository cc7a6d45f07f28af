// Read from the store's tables, since no operation lists a membership that an exclusion has put out of force.
import Database from "better-sqlite3";
import { STORE } from "../host/directory.ts";

/** Users are bare names, groups `%name` and netgroups `@name`. A right's `to` is its list's object. */
export interface Link {
  kind: "member" | "owner" | "exclusion" | "right" | "denial" | "eligible";
  from: string;
  to: string;
  /** A membership's scope, or one letter of a right. */
  terms?: string;
  /** Whether a full administrator made it. The model keeps its own account of that. */
  isFull?: boolean;
  /** In seconds since 1970, and Infinity for no end. */
  until: number;
  /** Only a membership that rests on eligibility has this: the end that others gave it, or 0. */
  givenUntil?: number;
}

export const keyOf = ({ kind, from, to, terms = "" }: Link) => `${kind} ${from} of ${to} ${terms}`.trim();

const LINKS = `
  with labels as (select id, iif(id < 0, '%', '') || name as label from principals),
    letters (letter, bit) as (values ('r', 1), ('l', 8), ('i', 4), ('d', 16), ('w', 2), ('k', 32), ('a', 64)),
    links (kind, source, target, object, terms, until) as (
      select 'member', member_id, group_id, null, scope, until from members
      union all select 'owner', owner_id, group_id, null, '', null from owners
      union all select 'exclusion', member_id, group_id, null, '', null from exclusions
      union all select 'eligible', member_id, group_id, null, '', null from eligible
      union all select iif(negative, 'denial', 'right'), principal_id, entry_id, object, letter, null
        from rights join acls on acls.id = acl_id join letters on rights.rights & bit)
  select kind, s.label as "from", coalesce(object, iif(target > 0, 'user:', '') || t.label) as "to", terms, until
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

export const readLinks = () => query<Link>(LINKS).map((link) => ({ ...link, until: link.until ?? Infinity }));

export const readRevision = () => query<{ revision: number }>("select revision from state")[0]?.revision;
