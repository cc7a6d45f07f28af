// What users ask about their own accounts, and root about a hash.
import * as v from "valibot";
import { LOCKED } from "../../../../policy/gash/syntax.ts";
import type { SelfOperations } from "../../../wire/operations.ts";
import { anyone, fullAdministrators } from "../../groups/rights.ts";
import type { Context } from "../../request/context.ts";
import { Secret, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused } from "../../request/refused.ts";
import { authorityOf } from "../authority.ts";
import { loadDelegates } from "../load/people.ts";
import { withoutId } from "../load/records.ts";
import { announce } from "../notices.ts";
import { crypt, setPassword } from "../passwords.ts";

export const SELF_OPERATIONS: Definitions<keyof SelfOperations> = {
  "site.whoami": {
    input: v.strictObject({ as: v.optional(Text) }),
    may: anyone,
    async read(context, { as }) {
      const isSupergash = (await authorityOf(context, as)) === "supergash";
      const [delegate] = await loadDelegates(context.db, as ?? context.actor.name);
      return {
        name: as ?? context.actor.name,
        isSupergash,
        admin: delegate ? withoutId(delegate) : null,
        requiresToken: context.settings.gash.require_token,
        publishesHomePhone: context.settings.gash.publish_home_phone,
      };
    },
  },

  "user.password": {
    input: v.strictObject({ old: Secret, password: Secret }),
    may: anyone,
    async change(context, { old, password }) {
      const { name } = context.actor;
      const stored = await hashOf(context, name);
      if (!stored) throw new Refused(`${name} is not an account of the directory; use passwd`);
      if ((await crypt(old, stored.hash)) !== stored.hash)
        throw new Refused("the old password is wrong, and nothing was changed");
      await setPassword(context, context.actorId ?? 0, password);
      await announce(context, "user.password", `${name} has a new password`, `${name} changed their password.\n`, [
        name,
      ]);
      return { summary: `changed the password of ${name}` };
    },
  },

  "user.hash": {
    input: v.strictObject({ name: Text }),
    may: fullAdministrators("read a password hash"),
    needsAuthority: () => true,
    read: (context, { name }) => hashOf(context, name),
  },
};

async function hashOf({ db }: Context, name: string): Promise<{ hash: string; changed: number } | null> {
  const row = await db
    .selectFrom("accounts")
    .innerJoin("principals", "principals.id", "accounts.id")
    .leftJoin("passwords", "passwords.user_id", "accounts.id")
    .select(["hash", "password_time"])
    .where("kind", "=", "user")
    .where("name", "=", name)
    .executeTakeFirst();
  return row ? { hash: row.hash || LOCKED, changed: row.password_time } : null;
}
