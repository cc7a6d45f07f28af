// The names that creators and delegates hold, and how the names that they can make begin.
import type { CommandSet } from "../../../policy/gash/model.ts";
import { isUnder, matchesMask, mayEditGroup, mayEditUser } from "../../../policy/gash/privileges.ts";
import type { DelegatedName, ResultOf } from "../../wire/operations.ts";
import { selectGroups } from "../groups/principals.ts";
import type { Db } from "../store/engine.ts";
import { loadDelegates } from "./load/people.ts";

export async function delegatedNames(db: Db): Promise<ResultOf<"showdelegated">> {
  const made = await db
    .selectFrom("groups")
    .innerJoin("principals as g", "g.id", "groups.id")
    .innerJoin("principals as c", "c.id", "groups.creator_id")
    .select(["g.name as name", "c.name as who"])
    .execute();
  const creators = await db
    .selectFrom("creators")
    .innerJoin("principals", "principals.id", "user_id")
    .select(["prefix as name", "name as who"])
    .execute();
  const held = made.map((row): DelegatedName => ({ kind: "group", role: "creator", ...row }));
  const prefixes = creators.map((row): DelegatedName => ({ kind: "group", role: "creator", ...row }));

  const delegates = await loadDelegates(db);
  if (delegates.length === 0) return { held, prefixes };
  const groups = await selectGroups(db);
  const users = await db
    .selectFrom("accounts")
    .innerJoin("principals", "principals.id", "accounts.id")
    .select(["name", "uid"])
    .execute();
  const netgroups = await db.selectFrom("netgroups").select("name").where("type", "=", "user").execute();
  for (const delegate of delegates) {
    const { name: who, code, commands } = delegate;
    const note = (kind: DelegatedName["kind"] & CommandSet, own: { name: string }[], prefix?: string): void => {
      // The user commands put users into groups and netgroups too.
      if (commands.includes(kind) || commands.includes("user"))
        for (const { name } of own) held.push({ kind, name, role: "delegate", who });
      if (commands.includes(kind) && prefix !== undefined) prefixes.push({ kind, name: prefix, role: "delegate", who });
    };
    const codeUnder = (mask: string): string | undefined => (matchesMask(code, mask) ? code : undefined);
    const ownUsers = users.filter((user) => user.name !== who && mayEditUser(delegate, user));
    const ownGroups = groups.filter((group) => mayEditGroup(delegate, group));
    const ownNetgroups = netgroups.filter(({ name }) => isUnder(delegate, "userNetgroupMask", name));
    note("user", ownUsers, delegate.uids ? "" : undefined);
    note("group", ownGroups, codeUnder(delegate.groupMask));
    note("netgroup", ownNetgroups, codeUnder(delegate.userNetgroupMask));
  }
  return { held, prefixes };
}
