// What anyone may read about groups.

import * as v from "valibot";
import { localNames } from "../../../system/local-names.ts";
import type { Membership } from "../../../wire/operations.ts";
import { byName } from "../../request/by-name.ts";
import type { Context } from "../../request/context.ts";
import { Names, SomeNames, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { groupsHolding, hasNotLapsed, holdsAt } from "../../store/conditions.ts";
import { each } from "../../store/pages.ts";
import { timeOrNull } from "../../store/time.ts";
import { hiddenFromActor } from "../acls.ts";
import {
  groupsNamed,
  label,
  type Named,
  type Principal,
  selectGroups,
  spellingsOf,
  usersNamed,
} from "../principals.ts";
import { anyone, maySee } from "../rights.ts";

const MOST_COMPLETIONS = 500;
const SomeUsers = v.strictObject({ users: v.optional(SomeNames) });

type Shown = "showgrps" | "showmembers" | "showowners" | "listugrps" | "listowned" | "findusers" | "complete";

export const SHOW_OPERATIONS: Definitions<Shown> = {
  showgrps: {
    input: v.strictObject({ groups: v.optional(SomeNames) }),
    may: anyone,
    async read(context, { groups = [] }) {
      const rows =
        groups.length > 0 ? await groupsNamed(context, groups) : (await selectGroups(context.db)).sort(byName);
      if (groups.length > 0) await maySee(context, "l", rows);
      const hidden = await hiddenFromActor(context, "l");
      const limits = await context.db.selectFrom("group_limits").selectAll().execute();
      const longest = new Map(limits.map((row) => [row.group_id, row.longest]));
      const eligible = await groupsOpenToActor(context);
      return rows
        .filter(({ id }) => !hidden.has(id))
        .map(({ id, name, gid, scope, mandatory }) => ({
          name,
          gid,
          scope,
          mandatory: mandatory === 1,
          ...(longest.has(id) && { longest: longest.get(id) }),
          ...(eligible.has(id) && { eligible: true }),
        }));
    },
  },

  showmembers: {
    input: v.strictObject({ groups: Names, nested: v.optional(v.boolean()) }),
    may: readers,
    read: async (context, { groups, nested }) =>
      each(await groupsNamed(context, groups), async ({ id, name }) => {
        const barred = context.db
          .selectFrom("exclusions")
          .innerJoin("principals", "id", "member_id")
          .select(["id", "name"]);
        const excluded = (await barred.where("group_id", "=", id).execute()).sort(byName).map(label);
        return { group: name, members: await (nested ? everyoneIn : membersOf)(context, id), excluded };
      }),
  },

  showowners: {
    input: v.strictObject({ groups: Names }),
    may: readers,
    read: async (context, { groups }) =>
      each(await groupsNamed(context, groups), async ({ id, name }) => {
        const owners = context.db.selectFrom("owners").innerJoin("principals", "id", "owner_id").select(["id", "name"]);
        return { group: name, owners: (await owners.where("group_id", "=", id).execute()).sort(byName).map(label) };
      }),
  },

  listugrps: {
    input: SomeUsers,
    may: anyone,
    read: async (context, { users }) =>
      each(await usersOrActor(context, users), async ({ id = 0, name }) => {
        const rows = await context.db
          .selectFrom("cps")
          .innerJoin("principals", "id", "group_id")
          .select(["id", "name", "login", "scope", "until"])
          .where("member_id", "=", id)
          .where(holdsAt(context.now))
          .execute();
        return { user: name, groups: (await visibleOf(context, id, rows)).map(membership) };
      }),
  },

  listowned: {
    input: SomeUsers,
    may: anyone,
    read: async (context, { users }) =>
      each(await usersOrActor(context, users), async ({ id = 0, name }) => {
        const { db, now } = context;
        const groups = groupsHolding(db, id, now);
        const rows = await db
          .selectFrom("owners")
          .innerJoin("principals", "id", "group_id")
          .select(["id", "name"])
          .distinct()
          .where((is) => is.or([is("owner_id", "=", id), is("owner_id", "in", groups)]))
          .execute();
        return { user: name, groups: (await visibleOf(context, id, rows)).map((row) => row.name) };
      }),
  },

  findusers: {
    input: v.strictObject({ names: SomeNames }),
    may: anyone,
    async read({ db }, { names }) {
      const exact = await spellingsOf(db, names);
      // Spreadsheets and mail programs put capitals in.
      const folded = await spellingsOf(
        db,
        names.filter((name) => !exact.has(name)).map((name) => name.toLowerCase()),
      );
      return names.map((name) => exact.get(name) ?? folded.get(name.toLowerCase()) ?? null);
    },
  },

  complete: {
    input: v.strictObject({ what: v.picklist(["group", "user"]), prefix: Text }),
    may: anyone,
    async read(context, { what, prefix }) {
      const { db } = context;
      const hidden = await hiddenFromActor(context, "l");
      const rows = db
        .selectFrom("principals")
        .select(["id", "name"])
        .where("kind", "=", what)
        .where("name", ">=", prefix);
      const known = (await rows.orderBy("name").limit(MOST_COMPLETIONS).execute()).flatMap(({ id, name }) =>
        hidden.has(id) ? [] : name,
      );
      const names = new Set([...known, ...(what === "user" ? localNames("user") : [])]);
      return [...names]
        .filter((name) => name.startsWith(prefix))
        .sort()
        .slice(0, MOST_COMPLETIONS);
    },
  },
};

/** Those that the actor is eligible for, and not excluded from. */
async function groupsOpenToActor({ db, now, actorId = 0 }: Context): Promise<Set<number>> {
  const groups = groupsHolding(db, actorId, now);
  const naming = (table: "eligible" | "exclusions") =>
    db
      .selectFrom(table)
      .select("group_id")
      .where((is) => is("member_id", "=", actorId).or("member_id", "in", groups));
  return new Set((await naming("eligible").except(naming("exclusions")).execute()).map(({ group_id }) => group_id));
}

async function readers(context: Context, { groups }: { readonly groups: readonly string[] }): Promise<void> {
  await maySee(context, "r", await groupsNamed(context, groups));
}

/** Everyone may see their own groups. */
async function visibleOf<Row extends Principal>(context: Context, user: number, groups: Row[]): Promise<Row[]> {
  const hidden = user === context.actorId ? new Set() : await hiddenFromActor(context, "r");
  return groups.filter(({ id }) => !hidden.has(id)).sort(byName);
}

async function everyoneIn({ db, now }: Context, group: number): Promise<Membership[]> {
  const rows = db
    .selectFrom("cps")
    .innerJoin("principals", "id", "member_id")
    .select(["name", "login", "scope", "until"]);
  return (await rows.where("group_id", "=", group).where("member_id", ">", 0).where(holdsAt(now)).execute())
    .sort(byName)
    .map(membership);
}

/** The direct members whose time has not run out, and who are not excluded. */
async function membersOf({ db, now }: Context, group: number): Promise<Membership[]> {
  const rows = await db
    .selectFrom("members")
    .innerJoin("principals", "id", "members.member_id")
    .select(["id", "name", "members.scope", "members.until"])
    .select((row) =>
      row
        .selectFrom("cps")
        .select((cps) => cps.fn.max("login").as("login"))
        .whereRef("cps.member_id", "=", "members.member_id")
        .where("cps.group_id", "=", group)
        .where(holdsAt(now))
        .as("login"),
    )
    .where("members.group_id", "=", group)
    .where(hasNotLapsed("members", now))
    .execute();
  return rows
    .filter(({ login }) => login !== null)
    .sort(byName)
    .map((row) => membership({ ...row, name: label(row) }));
}

function membership({
  name,
  login,
  scope,
  until,
}: {
  name: string;
  login: number | null;
  scope: string;
  until: number | null;
}): Membership {
  return { name, login: login === 1, scope, until: timeOrNull(until) };
}

async function usersOrActor(context: Context, users: readonly string[] = []): Promise<Named[]> {
  const named =
    users.length > 0 ? await usersNamed(context, users) : [{ id: context.actorId, name: context.actor.name }];
  await maySee(context, "r", named);
  return named;
}
