// The right to create groups, under a prefix and a quota.
import * as v from "valibot";
import { shown } from "../../../../policy/groups/names.ts";
import type { Creator, InputOf } from "../../../wire/operations.ts";
import type { Context } from "../../request/context.ts";
import { Count, checkName, Names, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused, refuseIfAny } from "../../request/refused.ts";
import type { Db } from "../../store/engine.ts";
import { enrol, usersNamed } from "../principals.ts";
import { anyone, fullAdministrators, mayTakeName } from "../rights.ts";

export const CREATOR_OPERATIONS: Definitions<"addcreator" | "delcreator" | "showcreators"> = {
  addcreator: {
    input: v.strictObject({ who: Names, prefix: v.pipe(Text, v.minLength(1, "give a prefix")), quota: Count }),
    may: fullAdministrators("grant the right to create groups"),
    async change(context, { who, prefix, quota }) {
      checkName("group", `${prefix}x`);
      const users = await enrol(context, await usersNamed(context, who));
      for (const { id } of users) {
        await context.db
          .insertInto("creators")
          .values({ user_id: id, prefix, quota })
          .onConflict((conflict) => conflict.column("user_id").doUpdateSet({ prefix, quota }))
          .execute();
      }
      return {
        summary: `${users.map(({ name }) => name).join(", ")} may create up to ${quota} groups named ${prefix}...`,
      };
    },
  },

  delcreator: {
    input: v.strictObject({ who: Names }),
    may: fullAdministrators("take away the right to create groups"),
    async change(context, { who }) {
      const users = await usersNamed(context, who);
      const missing: string[] = [];
      for (const { id = 0, name } of users) {
        const { numDeletedRows } = await context.db.deleteFrom("creators").where("user_id", "=", id).executeTakeFirst();
        if (numDeletedRows === 0n) missing.push(`${name} has no right to create groups`);
      }
      refuseIfAny(missing);
      return { summary: `${users.map(({ name }) => name).join(", ")} may no longer create groups` };
    },
  },

  showcreators: { input: v.strictObject({}), may: anyone, read: ({ db }) => creators(db) },
};

export async function mayCreate(context: Context, { group, gid, reuse }: InputOf<"creategrp">): Promise<void> {
  if (context.isFullAdministrator) return;
  const [right] = await creators(context.db, context.actor.name);
  if (!right)
    throw new Refused("only a full administrator may create a group, or someone to whom one has given that right");
  if (gid !== undefined || reuse) throw new Refused("only a full administrator may choose a gid; leave out -grpid");
  if (!group.startsWith(right.prefix))
    throw new Refused(`your groups' names must start with ${right.prefix}, and ${shown(group)} does not`);
  if (right.used >= right.quota)
    throw new Refused(`you have used your quota of ${right.quota} groups; ask a full administrator`);
  await mayTakeName(context, "group", group);
}

async function creators(db: Db, only?: string): Promise<Creator[]> {
  const rows = await db
    .selectFrom("creators")
    .innerJoin("principals", "principals.id", "creators.user_id")
    .select(["name as user", "prefix", "quota"])
    .select((row) =>
      row.selectFrom("groups").select(row.fn.countAll().as("used")).whereRef("creator_id", "=", "user_id").as("used"),
    )
    .$if(only !== undefined, (query) => query.where("name", "=", only ?? ""))
    .orderBy("name")
    .execute();
  return rows.map((row) => ({ ...row, used: Number(row.used) }));
}
