// Who has what in the directory, as one flat list.

import { describeLength } from "../../../policy/groups/lengths.ts";
import { groupBy } from "../../../policy/multimap.ts";
import type { Holding } from "../../wire/operations.ts";
import { lettersOf } from "../formats/groups/right-letters.ts";
import { loadDelegates } from "../gash/load/people.ts";
import { label } from "../groups/principals.ts";
import type { Context } from "../request/context.ts";
import { hasNotLapsed, holdsAt } from "../store/conditions.ts";
import { ANY_USER } from "../store/schema.ts";
import { timeOrNull } from "../store/time.ts";
import { countsHere, type Openings } from "./openings.ts";

export type Holder = Pick<Holding, "who" | "fullName" | "active">;
type Details = Partial<Omit<Holding, keyof Holder | "kind" | "name">>;

export function holding(holder: Holder, kind: Holding["kind"], name: string, details: Details = {}): Holding {
  return { ...holder, kind, name, through: [], scope: null, until: null, terms: "", opens: [], ...details };
}

/** Every user and group, by id. With `only`, it leaves out the users that are of no concern to that one. */
export async function loadHolders({ db, now }: Context, only?: number): Promise<Map<number, Holder>> {
  const rows = await db
    .selectFrom("principals as p")
    .leftJoin("accounts as a", "a.id", "p.id")
    .leftJoin("inactive", "inactive.principal_id", "p.id")
    .select(["p.id", "p.name", "full_name", "expires", "inactive.id as inactivation"])
    .$if(only !== undefined, (query) =>
      query.where((is) =>
        is.or([
          is("p.id", "<", 0),
          is("p.id", "=", only ?? 0),
          is("p.id", "in", is.selectFrom("acls").select("entry_id").$castTo<number>()),
        ]),
      ),
    )
    .execute();
  return new Map(
    rows.map((row) => {
      const active = row.inactivation === null && (row.expires ?? Number.POSITIVE_INFINITY) > now;
      return [row.id, { who: label(row), fullName: row.full_name ?? "", active }];
    }),
  );
}

/** With `only`, what that one user has. What is given to a group is listed for each user in it. */
export async function holdingsIn(
  context: Context,
  holders: ReadonlyMap<number, Holder>,
  openings: Openings,
  only?: number,
): Promise<Holding[]> {
  const { db, now } = context;
  const nameOf = (id: number): string => holders.get(id)?.who.replace(/^%/, "") ?? "";
  const opensOf = (group: number): string[] => openings(group).opens.map(({ mnemonic }) => mnemonic);
  const limits = await db.selectFrom("group_limits").selectAll().execute();
  const longest = new Map(limits.map((row) => [row.group_id, `at most ${describeLength(row.longest)} at a time`]));
  const termsOf = (group: number): string => longest.get(group) ?? "";
  const memberships = await db
    .selectFrom("cps")
    .select(["member_id", "group_id", "scope", "until"])
    .where("member_id", only === undefined ? ">" : "=", only ?? 0)
    .where(holdsAt(now))
    .execute();
  const groupsOf = groupBy(memberships, ({ member_id }) => member_id);
  const usersIn = groupBy(memberships, ({ group_id }) => group_id);

  const found: Holding[] = [];
  function add(id: number, kind: Holding["kind"], name: string, details?: Details): void {
    const holder = holders.get(id);
    if (holder && (id === (only ?? id) || id === ANY_USER.id)) found.push(holding(holder, kind, name, details));
  }
  function addEach(id: number, kind: Holding["kind"], name: string, details?: Details): void {
    if (id > 0 || id === ANY_USER.id) add(id, kind, name, details);
    else
      for (const user of new Set(usersIn.get(id)?.map(({ member_id }) => member_id)))
        add(user, kind, name, { ...details, through: [nameOf(id)] });
  }

  const direct = await db
    .selectFrom("members")
    .select(["member_id", "group_id"])
    .where(hasNotLapsed("members", now))
    .$if(only !== undefined, (query) => query.where((is) => is("member_id", "<", 0).or("member_id", "=", only ?? 0)))
    .execute();
  const links = new Set(direct.map(({ member_id, group_id }) => `${member_id} ${group_id}`));
  for (const { member_id, group_id, scope, until } of memberships) {
    const others = links.has(`${member_id} ${group_id}`) ? [] : (groupsOf.get(member_id) ?? []);
    const inner = others.filter((other) => links.has(`${other.group_id} ${group_id}`));
    add(member_id, "member", nameOf(group_id), {
      through: [...new Set(inner.map((other) => nameOf(other.group_id)))].sort(),
      scope,
      until: timeOrNull(until),
      terms: termsOf(group_id),
      opens: countsHere(context, scope) ? opensOf(group_id) : [],
    });
  }
  for (const { owner_id, group_id } of await db.selectFrom("owners").selectAll().execute())
    addEach(owner_id, "owner", nameOf(group_id), { terms: termsOf(group_id), opens: opensOf(group_id) });
  for (const { member_id, group_id } of await db.selectFrom("eligible").selectAll().execute())
    addEach(member_id, "eligible", nameOf(group_id), { terms: termsOf(group_id), opens: opensOf(group_id) });
  for (const { member_id, group_id } of await db.selectFrom("exclusions").selectAll().execute())
    addEach(member_id, "excluded", nameOf(group_id));
  for (const { user_id, prefix, quota } of await db.selectFrom("creators").selectAll().execute())
    add(user_id, "creator", prefix, { terms: `up to ${quota} groups` });
  for (const { id, code, commands, uids, gids } of await loadDelegates(db))
    add(id, "delegate", code, { terms: `${commands.join(", ")}; uids ${uids || "none"}; gids ${gids || "none"}` });
  const rights = db.selectFrom("rights").innerJoin("acls", "acls.id", "acl_id").selectAll();
  for (const { principal_id, negative, object, entry_id, rights: bits } of await rights.execute()) {
    const guarded = entry_id ?? 0;
    const name = object ?? `${guarded < 0 ? "%" : "user:"}${nameOf(guarded)}`;
    addEach(principal_id, negative ? "denial" : "right", name, { terms: lettersOf(bits) });
  }
  return found;
}
