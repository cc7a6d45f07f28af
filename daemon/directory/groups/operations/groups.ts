// Making, renaming, changing and deleting whole groups.

import * as v from "valibot";
import { describeLength } from "../../../../policy/groups/lengths.ts";
import { GLOBAL } from "../../../../policy/groups/scope.ts";
import type { ChangeContext } from "../../request/context.ts";
import { hostGroups } from "../../request/host-names.ts";
import { Count, checkName, Id, Scope, SomeNames, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused } from "../../request/refused.ts";
import { DAY } from "../../store/time.ts";
import { refuseDeletingDefault } from "../default-groups.ts";
import { mayDelete } from "../deleting.ts";
import { deletePrincipal } from "../forgetting.ts";
import { allocateGid, checkGidIsFree, retireName } from "../gids.ts";
import { setLongest } from "../longest.ts";
import { settleMandatory } from "../mandatory.ts";
import { addPrincipals, type GroupRow, groupNamed, idsOf, label, membersNamed } from "../principals.ts";
import { refresh } from "../refresh.ts";
import { fullAdministrators } from "../rights.ts";
import { mayCreate } from "./creators.ts";
import { addOwners } from "./owners.ts";

const Longest = v.pipe(
  Count,
  v.minValue(1, "give at least a second"),
  v.maxValue(36_500 * DAY, "give at most 100 years"),
);

export const GROUP_OPERATIONS: Definitions<"creategrp" | "deletegrp" | "renamegrp" | "setgrp"> = {
  creategrp: {
    input: v.strictObject({
      group: Text,
      gid: v.optional(Id),
      owners: v.optional(SomeNames),
      scope: v.optional(Scope),
      reuse: v.optional(v.boolean()),
    }),
    may: mayCreate,
    async change(context, { group: name, gid: chosen, owners = [], scope = GLOBAL, reuse }) {
      await checkNameIsFree(context, name, chosen);
      if (chosen !== undefined) await checkGidIsFree(context, chosen, name, reuse);
      const gid = chosen ?? (await allocateGid(context));
      const creator = context.isFullAdministrator ? undefined : context.actorId;
      const group = await insertGroup(context, { name, gid, scope, creator });
      const added = await addOwners(
        context,
        group,
        await membersNamed(context, creator ? [context.actor.name, ...owners] : owners),
      );
      const owned = added.length > 0 ? `, owned by ${added.map(label).join(", ")}` : "";
      return { gid, summary: `created ${name} with gid ${gid}${scope === GLOBAL ? "" : ` in scope ${scope}`}${owned}` };
    },
  },

  deletegrp: {
    input: v.strictObject({ group: Text }),
    may: mayDelete,
    async change(context, input) {
      const group = await ordinaryGroup(context, input.group);
      await deleteGroup(context, group);
      return { summary: `deleted ${group.name}, which had gid ${group.gid}` };
    },
  },

  renamegrp: {
    input: v.strictObject({ group: Text, to: Text }),
    may: fullAdministrators("rename a group"),
    async change(context, input) {
      const group = await ordinaryGroup(context, input.group);
      await renameGroup(context, group, input.to);
      return { summary: `renamed ${group.name} to ${input.to}` };
    },
  },

  setgrp: {
    input: v.strictObject({
      group: Text,
      scope: v.optional(Scope),
      mandatory: v.optional(v.boolean()),
      longest: v.nullish(Longest),
    }),
    may: fullAdministrators("change a group's scope, make it mandatory or limit its memberships"),
    async change(context, input) {
      const group = await ordinaryGroup(context, input.group);
      const scope = input.scope ?? group.scope;
      const marked = Number(input.mandatory ?? group.marked);
      await context.db.updateTable("groups").set({ scope, marked }).where("id", "=", group.id).execute();
      await settleMandatory(context);
      if (scope !== group.scope) await refresh(context, [group.id]);
      const { longest } = input;
      const updated = await groupNamed(context, group.name);
      if (longest !== undefined) await refresh(context, await setLongest(context, updated, longest));
      if (!marked && updated.mandatory) {
        context.notes.push(`${group.name} still counts as mandatory, since it is used to keep people out`);
      }
      const length = longest ? `at most ${describeLength(longest)}` : "any length of time";
      const limit = longest === undefined ? "" : `; a new membership lasts ${length}`;
      return { summary: `${group.name} has scope ${scope}, and is ${marked ? "" : "not "}marked mandatory${limit}` };
    },
  },
};

export type OrdinaryGroup = GroupRow & { readonly gid: number };

/** A group that is about to be changed, and is not built in. */
export async function ordinaryGroup(context: ChangeContext, name: string): Promise<OrdinaryGroup> {
  const group = await groupNamed(context, name);
  if (group.gid === null) throw new Refused(`${group.name} is built in, and only its members can be changed`);
  context.touched.set(group.id, group.name);
  return { ...group, gid: group.gid };
}

/** The host's own group may be taken over, but only with its own gid. */
export async function checkNameIsFree(context: ChangeContext, name: string, gid: number | undefined): Promise<void> {
  checkName("group", name);
  if ((await idsOf(context.db, "group", [name])).size > 0) throw new Refused(`there is a group ${name} already`);
  const [hosts] = await hostGroups(context.db, [name]);
  if (hosts && hosts.id !== gid)
    throw new Refused(`this host has a group ${name} already, with gid ${hosts.id}; choose another name`);
}

export async function insertGroup(
  context: ChangeContext,
  { name, gid, scope, creator }: { name: string; gid: number; scope: string; creator?: number },
): Promise<OrdinaryGroup> {
  const [{ id } = { id: 0 }] = await addPrincipals(context, "group", [name]);
  const row = { id, gid, scope, marked: 0, mandatory: 0, creator_id: creator ?? null };
  await context.db.insertInto("groups").values(row).execute();
  context.touched.set(id, name);
  return { ...row, name };
}

export async function renameGroup(context: ChangeContext, group: OrdinaryGroup, name: string): Promise<void> {
  await checkNameIsFree(context, name, group.gid);
  await retireName(context.db, group.gid, group.name);
  await context.db.updateTable("principals").set({ name }).where("id", "=", group.id).execute();
}

export async function deleteGroup(context: ChangeContext, group: OrdinaryGroup): Promise<void> {
  const { db } = context;
  await refuseDeletingDefault(context, group);
  const inside = await db.selectFrom("members").select("member_id").where("group_id", "=", group.id).execute();
  await retireName(db, group.gid, group.name);
  await deletePrincipal(db, group.id);
  await settleMandatory(context);
  await refresh(
    context,
    inside.map(({ member_id }) => member_id),
  );
}
