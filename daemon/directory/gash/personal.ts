// Personal details are for the person, their delegate and full administrators.

import type { AllRecords } from "../../../policy/gash/model.ts";
import { mayEditUser } from "../../../policy/gash/privileges.ts";
import type { Context } from "../request/context.ts";
import { type Authority, hasCommands } from "./authority.ts";

/** A user's record has all their details. Their alias has only where their mail goes. */
export function mayKnow({ actor }: Context, authority: Authority, kind: "user" | "alias", name: string): boolean {
  if (authority === "supergash") return true;
  if (authority === "none") return name === actor.name;
  const looksAfter = hasCommands(authority, "user") || hasCommands(authority, kind);
  return name === authority.name || (looksAfter && authority.users.has(name));
}

export function withoutOthersDetails(context: Context, authority: Authority, records: AllRecords): AllRecords {
  if (authority === "supergash") return records;
  // A dry run may have created or renamed one of the delegate's users.
  const theirs = authority === "none" ? [] : records.user.filter((user) => mayEditUser(authority, user));
  const reach =
    authority === "none"
      ? authority
      : { ...authority, users: new Set([...authority.users, ...theirs.map(({ name }) => name)]) };
  return {
    ...records,
    user: records.user.map((user) =>
      mayKnow(context, reach, "user", user.name) ? user : { ...user, homePhone: "", personnelId: null, email: [] },
    ),
    alias: records.alias.map((alias) =>
      alias.type !== "user" || mayKnow(context, reach, "alias", alias.name) ? alias : { ...alias, targets: [] },
    ),
  };
}
