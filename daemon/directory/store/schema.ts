import type { AskingSchema } from "./asking-tables.ts";
import type { GashSchema } from "./gash-schema.ts";
import type { TrustedNameSchema } from "./trusted-name-tables.ts";

/** Both databases hold truth values as 0 and 1, and times as seconds since 1970. */
type Flag = number;

/** The tables as the latest migration leaves them. Columns are in the order of the database. */
export interface Schema extends AskingSchema, GashSchema, TrustedNameSchema {
  /** One row. Updating it first makes writers take turns, so revisions commit in order. */
  state: { revision: number };
  /** The next of each kind of number that is never reused. */
  counters: { name: string; next: number };
  /** The token tells two histories apart that have the same revision, as after a restore. */
  history: { revision: number; time: number; who: string; operation: string; summary: string; token: string };
  /** The groups that a revision touched, under the names that they had. */
  history_groups: { group_id: number; revision: number; name: string };
  /** Every row that a revision changed, as JSON arrays. Triggers write it. */
  journal: { id: number; revision: number; table_name: string; old_row: string | null; new_row: string | null };

  /** Users have positive ids and groups negative ones. A user is a name, and needs no account on this host. */
  principals: { id: number; kind: "user" | "group"; name: string };
  /** `marked` is a full administrator's word; `mandatory` also follows from their bans. */
  groups: { id: number; gid: number | null; scope: string; marked: Flag; mandatory: Flag; creator_id: number | null };
  former_names: { gid: number; name: string };
  /** What is `firm` is a full administrator's word. */
  members: { group_id: number; member_id: number; scope: string; until: number | null; added_in: number; firm: Flag };
  exclusions: { group_id: number; member_id: number; added_in: number; firm: Flag };
  owners: { group_id: number; owner_id: number };
  creators: { user_id: number; prefix: string; quota: number };
  /** Every membership, direct or not, worked out from the above in the same transaction. Only `login` is a choice. */
  cps: { member_id: number; group_id: number; scope: string; since: number; until: number | null; login: Flag };

  /** A list guards either an object that another program names, or a principal. */
  acls: { id: number; object: string | null; entry_id: number | null };
  /** `firm` holds those of the rights that a full administrator has denied. */
  rights: { acl_id: number; principal_id: number; negative: Flag; rights: number; firm: number };
  /** What a foreign cell calls our users and groups. */
  translations: { cell: string; principal_id: number; foreign_id: number; foreign_name: string | null };
  /** Never in the journal or a cache, and closed to the read-only role. */
  passwords: { user_id: number; hash: string };
}

export type Table = keyof Schema;

export const ADMINISTRATORS = { id: -204, name: "System:Administrators" } as const;
/** Holds every user but Anonymous, with no rows to say so. */
export const ANY_USER = { id: -101, name: "System:AnyUser" } as const;
export const ANONYMOUS = { id: 776, name: "Anonymous" } as const;
