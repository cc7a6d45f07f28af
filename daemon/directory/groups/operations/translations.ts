// Between this site's users and groups and the ids that a foreign cell has for them.
import * as v from "valibot";
import { onHost } from "../../request/host-names.ts";
import { Cell, Id, SomeNames, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused } from "../../request/refused.ts";
import { hiddenFromActor } from "../acls.ts";
import { enrol, label, principalsNamed } from "../principals.ts";
import { anyone, fullAdministrators } from "../rights.ts";

const ForeignId = v.pipe(v.number(), v.integer(), v.minValue(-(2 ** 31)), v.maxValue(2 ** 31 - 1));

export const TRANSLATION_OPERATIONS: Definitions<"mapid" | "showids"> = {
  mapid: {
    input: v.strictObject({ name: Text, cell: Cell, id: v.nullable(ForeignId) }),
    may: fullAdministrators("change the translation of ids"),
    async change(context, { cell, id: foreign_id, name }) {
      const { db } = context;
      const [who = { id: 0, name }] = await enrol(context, await principalsNamed(context, [name]));
      if (foreign_id === null) {
        await db.deleteFrom("translations").where("cell", "=", cell).where("principal_id", "=", who.id).execute();
        return { summary: `${label(who)} has no id in ${cell}` };
      }
      if (Math.sign(foreign_id) !== Math.sign(who.id))
        throw new Refused("a user's id is positive, and a group's negative");
      const other = await db
        .selectFrom("translations")
        .innerJoin("principals", "id", "principal_id")
        .select("name")
        .where("cell", "=", cell)
        .where("foreign_id", "=", foreign_id)
        .where("id", "<>", who.id)
        .executeTakeFirst();
      if (other) throw new Refused(`${other.name} has the id ${foreign_id} in ${cell} already`);
      await db
        .insertInto("translations")
        .values({ cell, principal_id: who.id, foreign_id, foreign_name: null })
        .onConflict((conflict) => conflict.columns(["cell", "principal_id"]).doUpdateSet({ foreign_id }))
        .execute();
      return { summary: `${label(who)} has the id ${foreign_id} in ${cell}` };
    },
  },

  showids: {
    input: v.strictObject({
      cell: v.optional(Cell),
      names: v.optional(SomeNames),
      foreignId: v.optional(ForeignId),
      uid: v.optional(Id),
    }),
    may: anyone,
    async read(context, { cell, foreignId, uid, names = [] }) {
      const [account] = uid === undefined ? [] : await onHost("user", [uid]);
      if (uid !== undefined && !account) throw new Refused(`uid ${uid} has no account here`);
      const wanted = await principalsNamed(context, account ? [...names, account.name] : names);
      let query = context.db
        .selectFrom("translations")
        .innerJoin("principals", "principals.id", "principal_id")
        .leftJoin("groups", "groups.id", "principal_id")
        .select(["cell", "foreign_id", "principals.id", "name", "gid"])
        .orderBy("cell")
        .orderBy("foreign_id");
      if (cell !== undefined) query = query.where("cell", "=", cell);
      if (foreignId !== undefined) query = query.where("foreign_id", "=", foreignId);
      if (wanted.length > 0)
        query = query.where(
          "principal_id",
          "in",
          wanted.map(({ id = 0 }) => id),
        );
      const hidden = await hiddenFromActor(context, "l");
      const rows = (await query.execute()).filter(({ id }) => !hidden.has(id));
      const users = rows.filter(({ id }) => id > 0).map(({ name }) => name);
      const uids = new Map((await onHost("user", users)).map((found, index) => [users[index], found?.id]));
      return rows.map((row) => ({
        cell: row.cell,
        foreignId: row.foreign_id,
        name: label(row),
        localId: (row.id > 0 ? uids.get(row.name) : row.gid) ?? null,
      }));
    },
  },
};
