import * as v from "valibot";
import { shown } from "../../../../policy/groups/names.ts";
import type { AccessEntry } from "../../../wire/operations.ts";
import { lettersOf, netRights, parseRights, RIGHT } from "../../formats/groups/right-letters.ts";
import type { ChangeContext, Context } from "../../request/context.ts";
import { Names, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused, refuseIfAny } from "../../request/refused.ts";
import type { Db } from "../../store/engine.ts";
import { pagesOf } from "../../store/pages.ts";
import { type Applying, applying, type Guarded, hiddenFromActor, rightsOnPrincipal } from "../acls.ts";
import { settleMandatory } from "../mandatory.ts";
import {
  enrol,
  groupNamed,
  label,
  type Named,
  namesOf,
  nextNumber,
  type Principal,
  principalsNamed,
  setNextNumber,
  usersNamed,
} from "../principals.ts";
import { fullAdministrators, isInactive, mayNest, maySee } from "../rights.ts";

const ObjectName = v.pipe(
  Text,
  v.regex(/^[^\p{C}]{1,600}$/u, "give a name of up to 600 characters, with no control characters"),
);
const Rights = v.pipe(
  Text,
  v.check(
    (text) => parseRights(text) !== undefined,
    "write letters of rlidwka, or read, write, all or none, or a list of read, lookup, insert, delete, write, lock and administer",
  ),
);

export const ACCESS_LIST_OPERATIONS: Definitions<"setacl" | "delacl" | "getacl" | "access"> = {
  setacl: {
    input: v.strictObject({ object: ObjectName, who: Names, rights: Rights, negative: v.optional(v.boolean()) }),
    async may(context, { object }) {
      if (context.isFullAdministrator) return;
      if (netRights(await applying(context, context.actorId, await guardedBy(context, object))) & RIGHT.a) return;
      throw new Refused(
        `only a full administrator may create a list, and only someone with the right a on ${shown(object)} may change it`,
      );
    },
    async change(context, { object, negative = false, ...input }) {
      const rights = parseRights(input.rights) ?? 0;
      const guarded = await guardedBy(context, object);
      if ("principal" in guarded && guarded.principal.id === 0)
        await enrol(context, [{ name: guarded.principal.name, id: undefined }]);
      const who = await enrol(context, await principalsNamed(context, input.who));
      if (rights !== 0) await mayNest(context, who);
      await setRights(context, await guardedBy(context, object), who, rights, negative);
      await settleMandatory(context);
      if (negative && rights !== 0 && !context.isFullAdministrator && who.some(({ id }) => id < 0))
        context.notes.push(
          "this binds nobody to a group: whoever leaves it is no longer denied, unless it is mandatory",
        );
      if ("principal" in guarded && !negative && rights & (RIGHT.r | RIGHT.l)) {
        context.notes.push(
          `since its list says who may see it, ${object} is hidden from all but those, its owners and its members`,
        );
      }
      return {
        summary: `set the ${negative ? "negative " : ""}rights of ${who.map(label).join(", ")} on ${shown(object)} to ${lettersOf(rights) || "none"}`,
      };
    },
  },

  delacl: {
    input: v.strictObject({ object: ObjectName }),
    may: fullAdministrators("delete a list"),
    async change(context, { object }) {
      const guarded = await guardedBy(context, object);
      await context.db
        .deleteFrom("acls")
        .where("id", "=", (await listOf(context.db, guarded)) ?? noList(object))
        .execute();
      touch(context, guarded);
      await settleMandatory(context);
      return { summary: `deleted the list of ${shown(object)}` };
    },
  },

  getacl: {
    input: v.strictObject({ object: ObjectName }),
    may: maySeeList,
    async read(context, { object }) {
      const guarded = await guardedBy(context, object);
      const list = (await listOf(context.db, guarded)) ?? ("principal" in guarded ? 0 : noList(object));
      return {
        object,
        entries: await described(
          context.db,
          await context.db.selectFrom("rights").selectAll().where("acl_id", "=", list).execute(),
        ),
      };
    },
  },

  access: {
    input: v.strictObject({ object: ObjectName, who: v.optional(Text), rights: v.optional(Rights) }),
    may: maySeeList,
    grants: true,
    async read(context, { object, ...input }) {
      const self: Named = { id: context.actorId, name: context.actor.name };
      const [user = self] = input.who === undefined ? [] : await usersNamed(context, [input.who]);
      const guarded = await guardedBy(context, object);
      const rows = await applying(context, user.id, guarded, user.name);
      const given =
        "principal" in guarded
          ? await rightsOnPrincipal(context, user.id, guarded.principal, user.name)
          : netRights(rows);
      const rights = (await isInactive(context.db, user.id, context.now)) ? 0 : given;
      const wanted = parseRights(input.rights ?? "none") ?? 0;
      // A right that applies through a group says that the user is in it.
      const hidden = user.id === context.actorId ? new Set() : await hiddenFromActor(context, "r");
      const visible = rows.filter(({ principal_id: id }) => id > 0 || !(hidden.has(id) || hidden.has(user.id ?? 0)));
      return {
        object,
        user: user.name,
        allowed: wanted === 0 ? rights !== 0 : (rights & wanted) === wanted,
        rights: lettersOf(rights),
        missing: lettersOf(wanted & ~rights),
        hasList: rows.length > 0 || (await listOf(context.db, guarded)) !== undefined,
        entries: await described(context.db, visible),
      };
    },
  },
};

/** The caller settles which groups are mandatory afterwards. */
async function setRights(
  context: ChangeContext,
  guarded: Guarded,
  who: readonly Principal[],
  rights: number,
  negative: boolean,
): Promise<void> {
  const { db, engine, isFullAdministrator } = context;
  let list = await listOf(db, guarded);
  if (list === undefined) {
    if (rights === 0) return;
    list = await nextNumber(db, "acl");
    await setNextNumber(db, "acl", list + 1);
    await db
      .insertInto("acls")
      .values({
        id: list,
        object: "object" in guarded ? guarded.object : null,
        entry_id: "principal" in guarded ? guarded.principal.id : null,
      })
      .execute();
  }
  const acl_id = list;
  for await (const page of pagesOf(who, 1000)) {
    if (negative && !isFullAdministrator) await refuseLifting(db, acl_id, page, rights);
    const firm = negative && isFullAdministrator ? rights : 0;
    const rows = page.map(({ id }) => ({ acl_id, principal_id: id, negative: Number(negative), rights, firm }));
    if (rights === 0)
      await engine.deleteMany(
        db,
        "rights",
        rows.map((row) => [acl_id, row.principal_id, row.negative]),
      );
    else
      await db
        .insertInto("rights")
        .values(rows)
        .onConflict((conflict) =>
          conflict
            .columns(["acl_id", "principal_id", "negative"])
            .doUpdateSet(isFullAdministrator ? { rights, firm } : { rights }),
        )
        .execute();
  }
  touch(context, guarded);
}

async function refuseLifting(db: Db, list: number, who: readonly Principal[], rights: number): Promise<void> {
  const denials = await db.selectFrom("rights").selectAll().where("acl_id", "=", list).where("firm", "<>", 0).execute();
  const lifted = new Map(denials.map(({ principal_id, firm }) => [principal_id, lettersOf(firm & ~rights)]));
  refuseIfAny(
    who
      .filter(({ id }) => lifted.get(id))
      .map(
        (one) =>
          `a full administrator denied ${label(one)} the rights ${lifted.get(one.id)}, so only one can lift that`,
      ),
  );
}

function touch({ touched }: ChangeContext, guarded: Guarded): void {
  if ("principal" in guarded && guarded.principal.id < 0) touched.set(guarded.principal.id, guarded.principal.name);
}

/** A user whom the directory has not met has the id 0, and no list. */
async function guardedBy(context: Context, object: string): Promise<Guarded> {
  if (object.startsWith("%")) return { principal: await groupNamed(context, object) };
  if (!object.startsWith("user:")) return { object };
  const [{ id = 0, name } = { name: object }] = await usersNamed(context, [object.slice("user:".length)]);
  return { principal: { id, name } };
}

async function maySeeList(context: Context, { object }: { readonly object: string }): Promise<void> {
  const guarded = await guardedBy(context, object);
  if ("principal" in guarded) await maySee(context, "l", [guarded.principal]);
}

async function listOf(db: Db, guarded: Guarded): Promise<number | undefined> {
  const lists = db.selectFrom("acls").select("id");
  return (
    await ("principal" in guarded
      ? lists.where("entry_id", "=", guarded.principal.id)
      : lists.where("object", "=", guarded.object)
    ).executeTakeFirst()
  )?.id;
}

function noList(object: string): never {
  throw new Refused(`${shown(object)} has no list`);
}

async function described(db: Db, rows: readonly Applying[]): Promise<AccessEntry[]> {
  const names = await namesOf(
    db,
    rows.map(({ principal_id }) => principal_id),
  );
  return rows
    .map(({ principal_id: id, rights, negative }) => ({
      who: label({ id, name: names.get(id) ?? "" }),
      rights: lettersOf(rights),
      negative: negative === 1,
    }))
    .sort((a, b) => Number(a.negative) - Number(b.negative) || (a.who < b.who ? -1 : 1));
}
