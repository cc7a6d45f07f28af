import type { Spelling } from "./spelling.ts";

export interface TrustedNameSchema {
  /**
   * What each host of a site says that its policy trusts, as JSON. `id` is the hash of a secret that only that host has,
   * and `digest` the hash of `names`. Never in the journal or a cache, and closed to the read-only role.
   */
  policy_reports: { id: string; host: string; time: number; digest: string; size: number; names: string };
}

export const TRUSTED_NAME_TABLES = {
  policy_reports: { key: 1, columns: ["id", "host", "time", "digest", "size", "names"] },
} as const;

/** With this many, a new host could not report, so every name is taken to be trusted. */
export const MOST_REPORTS = 20_000;

export function addTrustedNameTables(_: Spelling): readonly string[] {
  return [
    `create table policy_reports (
      id text primary key, host text not null, time bigint not null, digest text not null, size bigint not null,
      names text not null)`,
  ];
}
