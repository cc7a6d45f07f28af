// Which of their groups a user gets at login.

import * as v from "valibot";
import { MOST_LOGIN_GROUPS } from "../../../../policy/groups/logins.ts";
import type { InputOf } from "../../../wire/operations.ts";
import { RIGHT } from "../../formats/groups/right-letters.ts";
import type { ChangeContext, Context } from "../../request/context.ts";
import { Who } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused, refuseIfAny } from "../../request/refused.ts";
import { hasNotLapsed } from "../../store/conditions.ts";
import { rightsByPrincipal } from "../acls.ts";
import { keptGroups } from "../kept-groups.ts";
import { groupNamed, usersNamed } from "../principals.ts";
import { refresh } from "../refresh.ts";
import { isOnlySelf } from "../rights.ts";

export const LOGIN_OPERATIONS: Definitions<"addlogin" | "dellogin"> = {
  addlogin: { input: v.strictObject(Who), may: themselves, change: (context, input) => setLogin(context, input, 1) },
  dellogin: { input: v.strictObject(Who), may: themselves, change: (context, input) => setLogin(context, input, 0) },
};

async function themselves(context: Context, { who }: InputOf<"addlogin">): Promise<void> {
  if (context.isFullAdministrator || isOnlySelf(context, who)) return;
  const rights = await rightsByPrincipal(context, context.actorId);
  const users = await usersNamed(context, who);
  if (users.every(({ id = 0 }) => id === context.actorId || (rights.get(id) ?? 0) & RIGHT.w)) return;
  throw new Refused("only a member, or a full administrator, may choose that member's login groups");
}

async function setLogin(
  context: ChangeContext,
  input: InputOf<"addlogin">,
  login: 0 | 1,
): Promise<{ summary: string }> {
  const { db, now } = context;
  const group = await groupNamed(context, input.group);
  if (group.gid === null) throw new Refused(`${group.name} has no gid, so it cannot be a login group`);
  if (group.mandatory && !login) throw new Refused(`${group.name} is mandatory, so it is always a login group`);
  if (!login && (await keptGroups(context)).has(group.id))
    throw new Refused(`${group.name} is in keep_groups, so it is always a login group`);
  const users = await usersNamed(context, input.who);
  const ids = users.flatMap(({ id }) => id ?? []);
  // A mandatory group that waits for room gets a free slot before anything else does.
  if (login) await refresh(context, ids);
  const objections: string[] = [];
  for (const { id = 0, name } of users) {
    const rows = await db.selectFrom("cps").selectAll().where("member_id", "=", id).execute();
    const live = rows.filter(({ until }) => until === null || until > now);
    const others = new Set(
      live.filter((row) => row.login && row.group_id !== group.id).map(({ group_id }) => group_id),
    );
    if (!live.some(({ group_id }) => group_id === group.id))
      objections.push(`${name} is not a member of ${group.name}`);
    else if (login && others.size >= MOST_LOGIN_GROUPS) {
      objections.push(
        `${name} has ${MOST_LOGIN_GROUPS} login groups, which is the most; make room with dellogin, or use chgrpsh +${group.name}`,
      );
    }
    await db
      .updateTable("cps")
      .set({ login })
      .where("member_id", "=", id)
      .where("group_id", "=", group.id)
      .where(hasNotLapsed("cps", now))
      .execute();
  }
  refuseIfAny(objections);
  if (!login) await refresh(context, ids);
  context.touched.set(group.id, group.name);
  return {
    summary: `${group.name} is ${login ? "" : "not "}a login group of ${users.map(({ name }) => name).join(", ")}`,
  };
}
