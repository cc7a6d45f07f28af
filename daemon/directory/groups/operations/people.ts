// People by their full names, which come from the directory's accounts, or else from this host's.
import * as v from "valibot";
import { whyBadName } from "../../../../policy/groups/names.ts";
import { groupBy } from "../../../../policy/multimap.ts";
import type { Context } from "../../request/context.ts";
import { fullNamesOnHost, localFullNames } from "../../request/host-full-names.ts";
import { SomeNames, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { fullNameKey, searchFor } from "../../request/search.ts";
import { inPages } from "../../store/pages.ts";
import { ANONYMOUS } from "../../store/schema.ts";
import { hiddenFromActor } from "../acls.ts";
import { anyone } from "../rights.ts";

const MOST_PEOPLE = 1000;

export const PEOPLE_OPERATIONS: Definitions<"showpeople" | "searchusers" | "findfullnames"> = {
  showpeople: {
    input: v.strictObject({ users: v.pipe(SomeNames, v.maxLength(MOST_PEOPLE, "give at most 1,000 names at a time")) }),
    may: anyone,
    async read(context, { users }) {
      const hidden = await hiddenUsers(context);
      const query = context.db
        .selectFrom("principals")
        .leftJoin("accounts", "accounts.id", "principals.id")
        .leftJoin("inactive", "inactive.principal_id", "principals.id")
        .select(["name", "full_name", "expires", "inactive.id as inactivation"])
        .where("kind", "=", "user");
      const visible = users.filter((name) => !hidden.has(name) && !whyBadName("user", name));
      const rows = await inPages(visible, (page) => query.where("name", "in", page).execute());
      const accounts = new Map(rows.filter((row) => row.full_name !== null).map((row) => [row.name, row]));
      const onHost = await fullNamesOnHost(visible.filter((name) => !accounts.has(name)));
      return users.map((name) => {
        const account = accounts.get(name);
        if (!account)
          return { name, fullName: (!hidden.has(name) && onHost.get(name)) || "", active: true, inDirectory: false };
        const active = account.inactivation === null && (account.expires === null || account.expires > context.now);
        return { name, fullName: account.full_name ?? "", active, inDirectory: true };
      });
    },
  },

  searchusers: {
    input: v.strictObject({ search: Text }),
    may: anyone,
    async read(context, { search }) {
      const matches = searchFor(search);
      const found = [...(await everyone(context))].filter(([name, fullName]) => matches(`${name} ${fullName}`));
      return found.map(([name]) => name).sort();
    },
  },

  findfullnames: {
    input: v.strictObject({ names: SomeNames }),
    may: anyone,
    async read(context, { names }) {
      const holders = groupBy([...(await everyone(context))], ([, fullName]) => fullNameKey(fullName));
      holders.delete("");
      return names.map((written) => (holders.get(fullNameKey(written)) ?? []).map(([name]) => name).sort());
    },
  },
};

async function hiddenUsers(context: Context): Promise<Set<string>> {
  const ids = [...(await hiddenFromActor(context, "l"))].filter((id) => id > 0 && id !== context.actorId);
  const rows = await inPages(ids, (page) =>
    context.db.selectFrom("principals").select("name").where("id", "in", page).execute(),
  );
  return new Set(rows.map(({ name }) => name));
}

/** The full name of each user whom the actor may see. */
async function everyone(context: Context): Promise<Map<string, string>> {
  const people = await localFullNames();
  const rows = await context.db
    .selectFrom("principals")
    .leftJoin("accounts", "accounts.id", "principals.id")
    .select(["name", "full_name"])
    .where("kind", "=", "user")
    .where("principals.id", "<>", ANONYMOUS.id)
    .execute();
  for (const { name, full_name } of rows) people.set(name, full_name ?? people.get(name) ?? "");
  for (const name of await hiddenUsers(context)) people.delete(name);
  return people;
}
