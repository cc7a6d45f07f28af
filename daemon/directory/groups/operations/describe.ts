// Groups with their descriptions, and the ways by which people come to be in one.
import * as v from "valibot";
import { groupBy } from "../../../../policy/multimap.ts";
import type { DescribedGroup } from "../../../wire/operations.ts";
import { byName } from "../../request/by-name.ts";
import type { Context } from "../../request/context.ts";
import { SomeNames, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused } from "../../request/refused.ts";
import { searchFor } from "../../request/search.ts";
import { hasNotLapsed, holdsAt } from "../../store/conditions.ts";
import { inPages } from "../../store/pages.ts";
import { hiddenFromActor } from "../acls.ts";
import { groupNamed, idsOf } from "../principals.ts";
import { anyone, maySee } from "../rights.ts";
import { SHOW_OPERATIONS } from "./show.ts";
import { lastChangeByActor } from "./undo.ts";

export const DESCRIBE_OPERATIONS: Definitions<"searchgroups" | "showgroup" | "showways"> = {
  searchgroups: {
    input: v.strictObject({ search: v.optional(Text), groups: v.optional(SomeNames) }),
    may: anyone,
    async read(context, { search = "", groups }) {
      const matches = searchFor(search);
      const all = await described(context, groups);
      return all.filter(({ name, gid, description }) => matches(`${name} ${gid ?? ""} ${description}`));
    },
  },

  showgroup: {
    input: v.strictObject({ group: Text }),
    may: async (context, { group }) => maySee(context, "l", [await groupNamed(context, group)]),
    async read(context, input) {
      const { id, name, creator_id } = await groupNamed(context, input.group);
      const [group] = await described(context, [name]);
      if (!group) throw new Refused(`there is no group ${name}`);
      const last = await context.db
        .selectFrom("history_groups")
        .select("revision")
        .where("group_id", "=", id)
        .orderBy("revision", "desc")
        .limit(1)
        .executeTakeFirst();
      const [info] = await SHOW_OPERATIONS.showgrps.read(context, { groups: [name] });
      return {
        ...info,
        ...group,
        revision: last?.revision ?? 0,
        createdByCaller: creator_id === context.actorId,
        undoable: await lastChangeByActor(context, id),
      };
    },
  },

  showways: {
    input: v.strictObject({ group: Text, users: SomeNames }),
    may: async (context, { group }) => maySee(context, "r", [await groupNamed(context, group)]),
    async read(context, { group, users }) {
      const { db, now, actorId } = context;
      const { id } = await groupNamed(context, group);
      const ids = await idsOf(db, "user", users);
      const hidden = await hiddenFromActor(context, "r");
      const inside = db
        .selectFrom("members")
        .select("members.member_id")
        .where("members.group_id", "=", id)
        .where(hasNotLapsed("members", now));
      const direct = await inPages([...ids.values()], (page) => inside.where("member_id", "in", page).execute());
      const nested = await inPages([...ids.values()], (page) =>
        db
          .selectFrom("cps")
          .innerJoin("principals", "id", "cps.group_id")
          .select(["cps.member_id", "id", "name"])
          .distinct()
          .where("cps.member_id", "in", page)
          .where("cps.group_id", "in", inside.where("members.member_id", "<", 0))
          .where(holdsAt(now))
          .execute(),
      );
      const directIds = new Set(direct.map(({ member_id }) => member_id));
      const visible = nested.filter(
        (row) => row.member_id === actorId || !(hidden.has(row.id) || hidden.has(row.member_id)),
      );
      const ways = groupBy(visible.sort(byName), ({ member_id }) => member_id);
      return users.map((user) => ({
        user,
        direct: directIds.has(ids.get(user) ?? 0),
        through: ways.get(ids.get(user) ?? 0)?.map(({ name }) => name) ?? [],
      }));
    },
  },
};

/** Those that the actor may see. */
async function described(context: Context, names?: readonly string[]): Promise<DescribedGroup[]> {
  const all = context.db
    .selectFrom("groups")
    .innerJoin("principals", "principals.id", "groups.id")
    .leftJoin("group_details", "group_details.id", "groups.id")
    .leftJoin("inactive", "inactive.principal_id", "groups.id")
    .select(["groups.id", "name", "gid", "scope", "mandatory", "description", "inactive.id as inactivation"]);
  const rows = await (names
    ? inPages(names, (page) => all.where("kind", "=", "group").where("name", "in", page).execute())
    : all.execute());
  const unseen = await hiddenFromActor(context, "l");
  // gash shows a group's record only to those who may read it.
  const unread = await hiddenFromActor(context, "r");
  return rows
    .filter(({ id }) => !unseen.has(id))
    .sort(byName)
    .map(({ id, name, gid, scope, mandatory, description, inactivation }) => ({
      name,
      gid,
      scope,
      mandatory: mandatory === 1,
      description: unread.has(id) ? "" : (description ?? ""),
      active: inactivation === null,
    }));
}
