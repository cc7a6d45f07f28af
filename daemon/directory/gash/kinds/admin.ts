import type { Values } from "../../../../policy/gash/fields.ts";
import { type AdminRecord, COMMAND_SETS, type CommandSet, type Mask } from "../../../../policy/gash/model.ts";
import { matchesMask, privilegesBeyond, readRange } from "../../../../policy/gash/privileges.ts";
import { shown } from "../../../../policy/groups/names.ts";
import { enrol, membersNamed } from "../../groups/principals.ts";
import { Refused } from "../../request/refused.ts";
import { checked, checkedOrNull, type Editing, edited, type Rules, requireFree } from "../editing.ts";
import { loadUsers } from "../load/people.ts";
import type { Stored } from "../load/rows.ts";
import { gashPowersBeyond, refuseTakeover, refuseUnseating } from "../takeover.ts";

export const ADMIN: Rules<"admin"> = {
  mayEdit: (delegate, other) => delegate.users.has(other.name) && privilegesBeyond(other, delegate).length === 0,

  async create(edit, name, values) {
    await requireFree(edit.db, "admin", checked("user name", name));
    if (edit.delegate && !edit.delegate.users.has(name))
      throw new Refused(`${name} is not one of your users, so you cannot make them a delegate`);
    if ((await loadUsers(edit.db, name))[0]?.active === false)
      throw new Refused(`${name} is inactive; reactivate the account first`);
    const [user = { id: 0, name }] = await enrol(edit, await membersNamed(edit, [name]));
    const code = checked("code", values.code ?? "");
    const sets = edited([], values.commands).next;
    // A mask that the giver lacks is left empty, unless the commands are of no use without it.
    const start = (mask: Mask, set: CommandSet): string =>
      !edit.delegate || matchesMask(code, edit.delegate[mask]) || sets.includes(set) || sets.includes("all")
        ? code
        : "";
    const masks = {
      groupMask: start("groupMask", "group"),
      userNetgroupMask: start("userNetgroupMask", "netgroup"),
      systemNetgroupMask: start("systemNetgroupMask", "netgroup"),
      aliasMask: start("aliasMask", "alias"),
      homemapMask: start("homemapMask", "homemap"),
    };
    await save(edit, { ...user, code, commands: [], uids: "", gids: "", ...masks, email: null }, values);
  },

  modify: save,

  async inactivate(edit, other) {
    await refuseUnseating(edit, other);
    edit.concerned.add(other.name);
    await edit.db.deleteFrom("admins").where("id", "=", other.id).execute();
  },
};

function checkedRange(text: string): string {
  const range = readRange(text);
  if (text !== "" && !range)
    throw new Refused(`${shown(text)} is no range; write the lowest and the highest, such as 2000-2999`);
  return range ? `${range.first}-${range.last}` : "";
}

async function save(
  edit: Editing,
  old: Stored<AdminRecord>,
  { commands: change, ...values }: Values<"admin">,
): Promise<void> {
  const { db } = edit;
  // Commands bring to life what the user holds already, such as being a system's manager.
  await refuseTakeover(edit, old);
  const sets = edited(old.commands, change).next;
  const unknown = sets.find((set) => set !== "all" && !COMMAND_SETS.some((known) => known === set));
  if (unknown !== undefined)
    throw new Refused(`there are no ${shown(unknown)} commands; choose from all, ${COMMAND_SETS.join(", ")}`);
  const commands = COMMAND_SETS.filter((set) => sets.includes(set) || sets.includes("all"));
  const next = { ...old, ...values, commands };
  const row = {
    code: checked("code", next.code),
    commands: commands.join(),
    uids: checkedRange(next.uids),
    gids: checkedRange(next.gids),
    group_mask: checked("mask", next.groupMask),
    user_netgroup_mask: checked("mask", next.userNetgroupMask),
    system_netgroup_mask: checked("mask", next.systemNetgroupMask),
    alias_mask: checked("mask", next.aliasMask),
    homemap_mask: checked("mask", next.homemapMask),
    email: checkedOrNull("mail address", next.email ?? ""),
  };
  const beyond = edit.delegate ? await gashPowersBeyond(edit, edit.delegate, next) : [];
  if (beyond.length > 0) throw new Refused(`you cannot give what you do not hold: ${beyond.join(", ")}`);
  const holder = await db.selectFrom("admins").select("id").where("code", "=", row.code).executeTakeFirst();
  if (holder && holder.id !== old.id) throw new Refused(`another delegate has the code ${row.code}; choose another`);
  await db
    .insertInto("admins")
    .values({ id: old.id, ...row })
    .onConflict((on) => on.column("id").doUpdateSet(row))
    .execute();
  if (commands.includes("user") && row.uids !== old.uids && !(row.gids && row.group_mask))
    edit.notes.push(
      `${old.name} can change users, but needs --gids and --group-mask to give a new one a default group`,
    );
  edit.concerned.add(old.name);
}
