import type { UserRecord } from "../../../../policy/gash/model.ts";
import { whyNot } from "../../../../policy/gash/syntax.ts";
import { shown, whyBadName } from "../../../../policy/groups/names.ts";
import { ACCOUNT_DETAILS, type Account } from "../../formats/gash-readers/accounts.ts";
import { type Place, where } from "../../formats/gash-readers/lines.ts";
import { enrol, type Principal } from "../../groups/principals.ts";
import { hostClashes, manyOnHost } from "../../request/host-names.ts";
import { ANONYMOUS } from "../../store/schema.ts";
import { dayOf } from "../../store/time.ts";
import { withholdAsking } from "../adopting.ts";
import { loadUsers } from "../load/people.ts";
import { type Importing, type KnownGroup, noteDifferences } from "./importing.ts";
import { reservations } from "./reserved.ts";

export interface People {
  readonly newAccounts: readonly (Principal & { readonly at: Place; readonly group: Principal })[];
  /** Old and new, without those whose name the files give to someone else. */
  readonly accounts: ReadonlyMap<string, { readonly id: number; readonly active: boolean }>;
  /** Those in the files who did not come in, and are no system accounts. */
  readonly skippedPeople: readonly string[];
  /** An account, or a user whom the directory or this host knows. Anyone else is reported as skipped in that role. */
  idOf(name: string, at: Place, role: string): Promise<number | undefined>;
}

const LOWER_FLOOR = "lower id_floor under [directory] in /etc/opd.toml on every host";

/** Rule 10, and what a passwd file can hold. */
export function usableAccounts({ report, settings }: Importing, lines: readonly Account[]): Account[] {
  const reserved = reservations("uid", settings);
  return lines.filter((account) => {
    const { at, name, uid, home, shell } = account;
    const range = reserved(uid);
    if (range?.isSystems && !looksLikePerson(account))
      return report.sum(at, "skipped system accounts", shown(name), "each host keeps its own");
    const why =
      (range && `${range.why}; give it another${range.isSystems ? `, or ${LOWER_FLOOR}` : ""}`) ??
      whyNot("user name", name) ??
      (name === ANONYMOUS.name ? "the name is the directory's own" : undefined) ??
      ((whyNot("path", home) ?? whyNot("path", shell)) &&
        "its home or its shell is no plain absolute path; correct it");
    if (why) report.skip(at, `the user ${shown(name)}`, why);
    return !why;
  });
}

/** Older systems gave people uids from 100 or 500. */
function looksLikePerson({ uid, home, shell }: Account): boolean {
  return uid >= 100 && !/^\/(var|usr|run|srv|opt|nonexistent|$)/.test(home) && !/\/(nologin|false)$/.test(shell);
}

/** Tells of whatever in its shadow line the account will not go on obeying as it did. */
function noteStanding({ report, now }: Importing, { at, name, hash, active, secret }: Account): void {
  const mend = "`gash user modify --reactivate` brings one back";
  if (hash === undefined)
    report.sum(at, "locked the accounts with no hash", name, "import a shadow file with them, or set passwords");
  if (secret && (secret.expires ?? Infinity) <= now)
    report.warn(secret.at, `${name} has expired, and arrives inactive; ${mend}`);
  else if (secret?.lapses !== undefined && secret.lapses <= now)
    report.warn(
      secret.at,
      `${name} was disabled on ${dayOf(secret.lapses)} for an old password, and arrives inactive; ${mend}`,
    );
  else if (active && secret?.ages)
    report.sum(
      secret.at,
      "skipped password ageing",
      name,
      "gash never demands a new password; end an account with --expires",
    );
}

export async function importUsers(
  context: Importing,
  usable: readonly Account[],
  groups: ReadonlyMap<number | null, KnownGroup>,
  names: { readonly defined: readonly Account[]; readonly mentioned: readonly string[] },
): Promise<People> {
  const { db, report, rows, now, revision } = context;
  const stored = await loadUsers(db);
  const accounts = new Map(stored.map(({ name, id, active }) => [name, { id, active }]));
  const fresh = await withoutClashes(context, usable, stored, groups);
  const principals = await db.selectFrom("principals").select(["id", "name"]).where("kind", "=", "user").execute();
  const ids = new Map(principals.filter(({ id }) => id !== ANONYMOUS.id).map(({ name, id }) => [name, id]));
  const freshNames = new Set(fresh.map(({ name }) => name));
  const adopted = principals.filter(({ name }) => ids.has(name) && freshNames.has(name));
  const exceptions = await withholdAsking(context, adopted);
  const made = await enrol(
    context,
    fresh.map(({ name }) => ({ name, id: ids.get(name) })),
  );
  for (const account of fresh) noteStanding(context, account);
  const newAccounts = fresh.map(({ at, name, uid, group, hash, active, ...account }, index) => {
    const id = made[index]?.id ?? 0;
    const but = exceptions.get(name) ?? "";
    if (ids.has(name))
      report.warn(at, `the directory knew the name ${name}, and the account has its groups and rights${but}`);
    ids.set(name, id);
    accounts.set(name, { id, active });
    rows.add("accounts", {
      id,
      uid,
      group_id: group.id,
      full_name: account.fullName,
      office: account.office,
      phone: account.phone,
      home_phone: account.homePhone,
      home: account.home === `/home/${name}` ? null : account.home,
      shell: account.shell,
      personnel_id: null,
      password_time: account.changed ?? now,
      password_revision: revision,
      expires: account.expiry ?? null,
      firm_expires: account.expiry ?? null,
    });
    if (hash !== undefined) rows.add("passwords", { user_id: id, hash });
    if (!active) rows.addInactive(id);
    return { at, id, name, group };
  });
  await rows.write();

  // The rights of a skipped account must not pass to whoever has its name here.
  const imported = new Set(usable.map(({ name }) => name).filter((name) => accounts.has(name)));
  const skipped = new Set(names.defined.map(({ name }) => name).filter((name) => !imported.has(name)));
  const reserved = reservations("uid", context.settings);
  const skippedPeople = names.defined
    .filter((one) => skipped.has(one.name) && (!reserved(one.uid)?.isSystems || looksLikePerson(one)))
    .map(({ name }) => name);
  for (const name of skipped) accounts.delete(name);
  const strangers = [...new Set(names.mentioned)].filter((name) => !ids.has(name) && !whyBadName("user", name));
  const onThisHost = new Set((await manyOnHost("user", strangers)).map((user) => user?.name));

  async function idOf(name: string, at: Place, role: string): Promise<number | undefined> {
    if (skipped.has(name))
      return report.skip(at, `${shown(name)} ${role}`, "that account was skipped; import again once it can come in");
    if (!ids.has(name) && onThisHost.has(name) && name !== ANONYMOUS.name)
      for (const user of await enrol(context, [{ name, id: undefined }])) ids.set(name, user.id);
    return (
      ids.get(name) ??
      report.skip(at, `${shown(name)} ${role}`, "there is no such user; add the account, and import again")
    );
  }
  return { newAccounts, accounts, skippedPeople, idOf };
}

async function withoutClashes(
  { db, report, settings }: Importing,
  lines: readonly Account[],
  stored: readonly UserRecord[],
  groups: ReadonlyMap<number | null, KnownGroup>,
): Promise<(Account & { readonly group: Principal })[]> {
  const holders = new Map<
    string | number,
    Pick<UserRecord, "name" | "uid" | "expires" | (typeof ACCOUNT_DETAILS)[number]> & { readonly at?: Place }
  >();
  for (const user of stored) holders.set(user.name, user).set(user.uid, user);
  const fresh = lines.filter((account) => {
    const { at, name, uid } = account;
    const record = { ...account, expires: account.expiry === undefined ? null : dayOf(account.expiry) };
    const same = holders.get(name);
    const other = [same, holders.get(uid)].find((one) => one && (one.name !== name || one.uid !== uid));
    const source = other?.at ? where(other.at) : "the directory";
    if (other)
      report.error(at, `${name} has uid ${uid}, but ${source} has ${other.name} with uid ${other.uid}; change one`);
    else if (same?.at) report.skip(at, `the user ${name}`, `${where(same.at)} defines it first`);
    else if (same) noteDifferences(report, at, `the user ${name}`, [...ACCOUNT_DETAILS, "expires"], same, record);
    else holders.set(name, record).set(uid, record);
    return !other && !same;
  });

  const retired = await db.selectFrom("retired").select("value").where("kind", "=", "uid").execute();
  const freed = new Set(retired.map(({ value }) => Number(value)));
  const clashes = await hostClashes(
    db,
    "user",
    fresh.map(({ name, uid }) => ({ name, id: uid })),
  );
  return fresh.flatMap((account, index) => {
    const { at, name, uid, gid } = account;
    const skip = (why: string): [] => report.skip(at, `the user ${name}`, why) ?? [];
    const other = clashes[index];
    const group = groups.get(gid);
    if (other) return skip(`this host has ${other.name} with uid ${other.id}; change one`);
    if (freed.has(uid)) return skip(`uid ${uid} belonged to an account that was removed; give it another`);
    if (!group && gid > 0 && gid < settings.directory.id_floor) {
      const mend = `give them a default group with a higher gid in ${at.file}, or ${LOWER_FLOOR}`;
      return (
        report.sum(
          at,
          `skipped the users whose default group is gid ${gid}`,
          name,
          `that is below the floor; ${mend}`,
        ) ?? []
      );
    }
    if (!group) return skip(`the directory cannot hold its default group, gid ${gid}; give it another`);
    if (account.active && !group.isOpen)
      return report.error(at, `${name}'s default group ${group.name} is inactive or not global; give another`) ?? [];
    return { ...account, group };
  });
}
