import type { Spelling } from "./spelling.ts";

/** A transfer ends with the account, or with the delegate's privileges. */
export function addTransfers({ clustered }: Spelling): readonly string[] {
  return [
    `create table transfers (
      user_id bigint primary key references accounts on delete cascade,
      admin_id bigint not null references admins on delete cascade) ${clustered}`,
    "create index transfers_by_admin on transfers (admin_id)",
  ];
}
