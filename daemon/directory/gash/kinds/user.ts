import type { Values } from "../../../../policy/gash/fields.ts";
import { NO_SHELL, type UserRecord } from "../../../../policy/gash/model.ts";
import { isInRange, mayEditUser } from "../../../../policy/gash/privileges.ts";
import { LOCKED } from "../../../../policy/gash/syntax.ts";
import { reservedIds } from "../../../system/reserved-ids.ts";
import { deletePrincipal } from "../../groups/forgetting.ts";
import { leaveEverything } from "../../groups/operations/members.ts";
import { enrol, idsOf } from "../../groups/principals.ts";
import { refresh } from "../../groups/refresh.ts";
import { mayTakeName } from "../../groups/rights.ts";
import type { ChangeContext } from "../../request/context.ts";
import { hostGroupsListing, onHost } from "../../request/host-names.ts";
import { listed, Refused } from "../../request/refused.ts";
import { withholdAsking } from "../adopting.ts";
import { allocateUid, noteIfRetired, retire } from "../allocation.ts";
import { withReach } from "../authority.ts";
import { refuseIfInPolicy, refuseRemovingBan, refuseRenamingBan } from "../bans.ts";
import { checked, checkedOrNull, type Editing, find, isEmptyEdit, type Rules, requireFree } from "../editing.ts";
import { noteIfExpired, setExpiry } from "../expiry.ts";
import { followUser, setHome } from "../homes.ts";
import { markActive, markInactive, refuseIfFirm } from "../inactivation.ts";
import { loadAliases } from "../load/mail.ts";
import type { Stored } from "../load/rows.ts";
import { addAlias, editAlias, renameAlias, setTargets } from "../mail.ts";
import { forgetAlias } from "../mail-references.ts";
import { addressOfActor } from "../notices.ts";
import { setHash, setPassword } from "../passwords.ts";
import { mayHoldMore, refuseTakeover, refuseUnseating } from "../takeover.ts";
import { editMemberships, joinDefaultGroup } from "./user-groups.ts";

type User = Stored<UserRecord>;

const USUAL_SHELL = "/bin/bash";
const LONGEST_FIXED_NAME = 8;
/** The only fields that give no way into an account. */
const CONTACT_DETAILS: readonly string[] = ["office", "phone", "homePhone"] satisfies (keyof Values<"user">)[];

export const USER: Rules<"user"> = {
  mayEdit: mayEditUser,

  async create(edit, name, { uid: chosen, group = "", ...values }) {
    const { db } = edit;
    await requireFree(db, "user", name);
    const known = await checkNewName(edit, name, chosen);
    const uid = chosen === undefined ? await allocateUid(edit) : await checkChosenUid(edit, name, chosen);
    const [user = { id: 0, name }] = await enrol(edit, [{ name, id: known }]);
    const blank = {
      full_name: "",
      office: "",
      phone: "",
      home_phone: "",
      password_time: edit.now,
      password_revision: 0,
    };
    const group_id = await joinDefaultGroup(edit, user, group);
    await db
      .insertInto("accounts")
      .values({ id: user.id, uid, group_id, shell: USUAL_SHELL, ...blank })
      .execute();
    await addAlias(edit, { name, type: "user", user_id: user.id });
    const volume = values.volume || (await onlyVolume(edit));
    await editAccount(edit, await find(db, "user", name), { ...values, volume });
    if (values.password === undefined) edit.notes.push(`${name} cannot log in with a password until one is set`);
    edit.concerned.add(name);
  },

  async modify(edit, record, input) {
    const { rename, reactivate, transfer, ...values } = input;
    const { db } = edit;
    let user = record;
    const given = Object.entries(input).filter(([, value]) => value !== undefined);
    if (given.some(([field]) => !CONTACT_DETAILS.includes(field))) await refuseTakeover(edit, user);
    if (reactivate) await reactivateUser(edit, user, values);
    else if (!user.active && (transfer ?? values.password ?? values.shell) !== undefined)
      throw new Refused(`${user.name} is inactive; add --reactivate, with a new password`);
    if (transfer !== undefined) await transferUser(edit, user, transfer);
    if (rename !== undefined && rename !== user.name) await renameUser(edit, user, rename);
    user = await find(db, "user", rename ?? user.name);
    await editAccount(edit, user, values);
    if (transfer !== undefined) await noteIfOutOfReach(edit, user, transfer);
    edit.concerned.add(user.name);
  },

  async inactivate(edit, user, days) {
    const { db } = edit;
    await refuseUnseating(edit, user);
    if (user.id === edit.actorId)
      throw new Refused("you cannot inactivate yourself; ask another delegate or a full administrator");
    if (user.active) {
      for (const address of user.email) edit.concerned.add(address);
      const keepsMail = await mayHoldMore(edit, user);
      if (keepsMail)
        edit.notes.push(`${user.name} has authority that you lack, so their mail goes where it did, and not to you`);
      else await forwardMail(edit, user, addressOfActor(edit));
      await takeFromHolder(edit, user);
      await db.updateTable("accounts").set({ shell: NO_SHELL }).where("id", "=", user.id).execute();
    }
    await markInactive(edit, "principal_id", user, days);
  },
};

/** Gives the id that the directory has for the name, if it has met it as an account of some host. */
async function checkNewName(edit: Editing, name: string, uid: number | undefined): Promise<number | undefined> {
  checked("user name", name);
  if (edit.settings.gash.fixed_names && name.length > LONGEST_FIXED_NAME)
    throw new Refused(`user names have at most ${LONGEST_FIXED_NAME} characters here; shorten it`);
  await mayTakeName(edit, "user", name);
  const [hosts] = await onHost("user", [name]);
  if (hosts && hosts.id !== uid)
    throw new Refused(`this host has a user ${name} already, with uid ${hosts.id}; choose another name`);
  const [group] = edit.delegate ? await hostGroupsListing(name) : [];
  if (group)
    throw new Refused(`this host's group ${group} lists ${name}, whose rights would pass on; choose another name`);
  const known = (await idsOf(edit.db, "user", [name])).get(name);
  if (known !== undefined && (edit.delegate || known < 1000))
    throw new Refused(
      `the directory knows a user ${name} already, whose rights would pass to this account; choose another name`,
    );
  if (known !== undefined && !hosts) {
    const but = (await withholdAsking(edit, [{ id: known, name }])).get(name) ?? "";
    edit.notes.push(`the directory knew the name ${name} already, and the account has its groups and rights${but}`);
  }
  return known;
}

async function checkChosenUid(edit: Editing, name: string, uid: number): Promise<number> {
  if (edit.delegate) throw new Refused("only a full administrator may choose a uid; leave out --uid");
  const [hosts] = await onHost("user", [uid]);
  const isUsed = await edit.db.selectFrom("accounts").select("id").where("uid", "=", uid).executeTakeFirst();
  const why =
    reservedIds("uid", edit.settings)(uid)?.why ??
    (isUsed && "in use") ??
    (hosts && hosts.name !== name && `this host's ${hosts.name}`);
  if (why) throw new Refused(`uid ${uid} is ${why}; choose another, or leave it out`);
  await noteIfRetired(edit, "uid", String(uid));
  return uid;
}

async function onlyVolume({ db }: Editing): Promise<string | undefined> {
  const names = (await db.selectFrom("volumes").select("name").orderBy("name").execute()).map(({ name }) => name);
  if (names.length > 1) throw new Refused(`give --volume, for the home directory: one of ${listed(names)}`);
  return names[0];
}

async function editAccount(edit: Editing, user: User, values: Values<"user">): Promise<void> {
  const { db } = edit;
  const personnel_id = checkedOrNull("personnel id", values.personnelId);
  const twin =
    personnel_id &&
    (await db.selectFrom("accounts").select("id").where("personnel_id", "=", personnel_id).executeTakeFirst());
  if (twin && twin.id !== user.id)
    throw new Refused("another account has that personnel id, and a person gets only one");
  const columns = {
    full_name: checked("personal detail", values.fullName, "full name"),
    office: checked("personal detail", values.office, "office"),
    phone: checked("personal detail", values.phone, "phone"),
    home_phone: checked("personal detail", values.homePhone, "home phone"),
    shell: checked("path", values.shell),
    personnel_id,
  };
  if (!isEmptyEdit(columns)) await db.updateTable("accounts").set(columns).where("id", "=", user.id).execute();
  if (values.expires !== undefined) await setExpiry(edit, user, values.expires);
  if ((values.expires ?? values.password) !== undefined) await noteIfExpired(edit, user);
  const shells =
    values.shell && values.shell !== user.shell ? await db.selectFrom("shells").select("path").execute() : [];
  if (shells.length > 0 && !shells.some(({ path }) => path === values.shell))
    edit.notes.push(`${values.shell} is not one of the site's shells, so some hosts may refuse it`);
  const gid = await editMemberships(edit, user, values);
  await editAlias(edit, await find(db, "alias", user.name), { ...values, targets: values.email });
  if (values.volume === "" && user.volume)
    throw new Refused("every user has a home in the default map; name another volume");
  if (values.volume) await setHome(edit, { ...user, gid }, values.volume);
  if (values.password !== undefined) await setPassword(edit, user.id, values.password);
}

/** Everything else refers to the user by id. */
async function renameUser(edit: Editing, user: User, name: string): Promise<void> {
  const { db } = edit;
  await refuseIfInPolicy(edit, "user", user.name);
  await refuseRenamingBan(edit, user);
  await refuseIfFirm(edit, "principal_id", user);
  const listing = edit.delegate ? await hostGroupsListing(user.name) : [];
  const published = await idsOf(db, "group", listing);
  const left = listing.find((group) => !published.has(group));
  if (left) throw new Refused(`this host's own group ${left} lists ${user.name}; ask a full administrator`);
  if ((await onHost("user", [user.name]))[0])
    throw new Refused(`this host has ${user.name} in its own files too; remove that account first`);
  await requireFree(db, "user", name);
  if ((await checkNewName(edit, name, user.uid)) !== undefined)
    throw new Refused(`the directory knows a user ${name} already; choose another name`);
  await db.updateTable("principals").set({ name }).where("id", "=", user.id).execute();
  await renameAlias(edit, await find(db, "alias", user.name), name, "keep");
  await followUser(edit, user, name);
}

async function forwardMail(edit: Editing, user: User, mailTo: string): Promise<void> {
  const { db, domain } = edit;
  const isKnown = mailTo.includes("@") || (await loadAliases(db, mailTo)).length > 0;
  await setTargets(db, await find(db, "alias", user.name), [isKnown ? mailTo : `${mailTo}@${domain}`]);
}

/** The person who had the account loses its password, its requests and its gash privileges. */
async function takeFromHolder(edit: Editing, user: User): Promise<void> {
  await setHash(edit, user.id, LOCKED);
  await edit.db.deleteFrom("requests").where("user_id", "=", user.id).execute();
  await edit.db.deleteFrom("admins").where("id", "=", user.id).execute();
}

async function transferUser(edit: Editing, user: User, to: string): Promise<void> {
  const { db } = edit;
  const delegate = await find(db, "admin", to);
  if (delegate.id === user.id) throw new Refused("an account cannot be transferred to itself; name another delegate");
  const theirs = await db
    .selectFrom("accounts")
    .select(["full_name", "office", "phone"])
    .where("id", "=", delegate.id)
    .executeTakeFirst();
  const details = theirs ?? { full_name: delegate.name, office: "", phone: "" };
  // Not the delegate's home phone, which whoever hands the account over could then read.
  await db
    .updateTable("accounts")
    .set({ ...details, home_phone: "", personnel_id: null })
    .where("id", "=", user.id)
    .execute();
  await forwardMail(edit, user, delegate.email ?? delegate.name);
  await takeFromHolder(edit, user);
  await db.deleteFrom("transfers").where("user_id", "=", user.id).execute();
  // Or a delegate could hand themselves their own users, and keep them when their range is narrowed.
  if (!isInRange(user.uid, delegate.uids))
    await db.insertInto("transfers").values({ user_id: user.id, admin_id: delegate.id }).execute();
  edit.concerned.add(delegate.email ?? delegate.name);
}

async function noteIfOutOfReach(edit: Editing, user: User, recipient: string): Promise<void> {
  const delegate = await withReach(edit.db, await find(edit.db, "admin", recipient));
  const warning = `warning: ${delegate.name} cannot change ${user.name}`;
  if (!delegate.commands.includes("user")) edit.notes.push(`${warning} until they are given the user commands`);
  const power = await mayHoldMore({ ...edit, delegate, actorId: delegate.id, isFullAdministrator: false }, user);
  if (power) edit.notes.push(`${warning} while ${user.name} has authority that ${delegate.name} lacks (${power})`);
}

async function reactivateUser(edit: Editing, user: User, values: Values<"user">): Promise<void> {
  const { db } = edit;
  if (!user.active && values.password === undefined)
    throw new Refused("a reactivated account needs a new password; add --password");
  const group_id = await joinDefaultGroup(edit, user, values.group ?? user.group);
  await db.updateTable("accounts").set({ shell: USUAL_SHELL, group_id }).where("id", "=", user.id).execute();
  // Only now, since the old default group may have gone meanwhile.
  await markActive(edit, "principal_id", user);
  await setTargets(db, await find(db, "alias", user.name), []);
  await refresh(edit, [user.id]);
}

/** When its time has come. The database removes every reference. */
export async function removeUser(context: ChangeContext, user: User): Promise<void> {
  const { db } = context;
  if ((await onHost("user", [user.name]))[0])
    throw new Refused(
      `this host has ${user.name} in its own files too, who would be let in again; remove that account first`,
    );
  await refuseRemovingBan(context, user);
  await followUser(context, user, undefined);
  await leaveEverything(context, user.id);
  await forgetAlias(context, await find(db, "alias", user.name));
  await deletePrincipal(db, user.id);
  await retire(context, "uid", String(user.uid));
}
