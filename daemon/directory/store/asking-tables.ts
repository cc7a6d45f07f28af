import type { Spelling } from "./spelling.ts";

export interface AskingSchema {
  /** The seconds within which each new membership of a group ends. */
  group_limits: { group_id: number; longest: number };
  eligible: { group_id: number; member_id: number };
  /**
   * A row of `members` that rests on eligibility. `given_until` is the end that someone else gave the same membership,
   * or 0. Whatever replaces the membership takes this row with it.
   */
  self_grants: { group_id: number; member_id: number; scope: string; given_until: number };
  /**
   * It is open until `lapses`, and `id` is the revision that made it. One that nobody decided is kept for a while after
   * that, since someone may have read it: `shortest` is the least time that it or those before it asked for.
   */
  requests: {
    group_id: number;
    user_id: number;
    id: number;
    reason: string;
    asked: number;
    until: number | null;
    lapses: number;
    host: string | null;
    shortest: number | null;
  };
  /** A revision that only the asker and the group's approvers may read. Others get the `outline`, or else nothing. */
  history_requests: { revision: number; group_id: number; user_id: number; outline: string | null };
  /**
   * What read-only hosts have sent, for a host that may write to collect. A withdrawal has no reason. It has no
   * foreign keys, whose locks would let such a host hold up a writer. Never in the journal or a cache.
   */
  relayed: {
    slot: number;
    sent_ms: number;
    host: string;
    user_name: string;
    user_id: number | null;
    group_id: number;
    reason: string | null;
    until: number | null;
    collected: number;
  };
}

export const ASKING_TABLES = {
  group_limits: { key: 1, columns: ["group_id", "longest"] },
  eligible: { key: 2, columns: ["group_id", "member_id"] },
  self_grants: { key: 3, columns: ["group_id", "member_id", "scope", "given_until"] },
  requests: {
    key: 2,
    columns: ["group_id", "user_id", "id", "reason", "asked", "until", "lapses", "host", "shortest"],
  },
  history_requests: { key: 1, columns: ["revision", "group_id", "user_id", "outline"] },
  relayed: {
    key: 1,
    columns: ["slot", "sent_ms", "host", "user_name", "user_id", "group_id", "reason", "until", "collected"],
  },
} as const;

export const LONGEST_REASON = 500;

export function addAskingTables({ clustered }: Spelling): readonly string[] {
  return [
    `create table group_limits (
      group_id bigint primary key references groups on delete cascade, longest bigint not null) ${clustered}`,
    `create table eligible (
      group_id bigint not null references groups on delete cascade,
      member_id bigint not null references principals on delete cascade,
      primary key (group_id, member_id)) ${clustered}`,
    "create index eligible_by_member on eligible (member_id)",
    `create table self_grants (
      group_id bigint not null, member_id bigint not null, scope text not null, given_until bigint not null,
      primary key (group_id, member_id, scope),
      foreign key (group_id, member_id, scope) references members on delete cascade on update cascade) ${clustered}`,
    "create index self_grants_by_member on self_grants (member_id)",
    `create table requests (
      group_id bigint not null references groups on delete cascade,
      user_id bigint not null references principals on delete cascade,
      id bigint not null, reason text not null, asked bigint not null, until bigint, lapses bigint not null,
      host text, shortest bigint, primary key (group_id, user_id)) ${clustered}`,
    "create index requests_by_user on requests (user_id)",
    `create table history_requests (
      revision bigint primary key, group_id bigint not null, user_id bigint not null, outline text) ${clustered}`,
    `create table relayed (
      slot bigint primary key, sent_ms bigint not null, host text not null, user_name text not null, user_id bigint,
      group_id bigint not null, reason text, until bigint, collected bigint not null)`,
  ];
}
