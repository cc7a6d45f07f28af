// What libnss_opd is told: fields that each end in a NUL. native/nss/records.c reads them.
import { LOCKED } from "../../../../policy/gash/syntax.ts";
import { parseId, ROOT, type Uid } from "../../../../policy/ids.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import { loginMembersOf, loginsOf } from "../../host/accounts/logins.ts";
import { directoryTriples } from "../../host/accounts/netgroups.ts";
import type { DirectoryAccount } from "../../host/accounts/users.ts";
import type { CachedGroup } from "../../host/cache/cache.ts";
import { type GroupServices, groupsShown, issuedPag } from "./group-records.ts";
import { gecosOf, hashOf, type UserServices } from "./user-records.ts";

export type Sources = UserServices & GroupServices;

/**
 * A long answer yields its parts, each in a turn of the caller's. The last part is returned, and is called outside the
 * turn, so that waiting for a password hash holds up no other look-up.
 */
export type Parts = AsyncGenerator<string, () => string | Promise<string>>;

const fields = (...values: readonly (string | number)[]): string => values.map((value) => `${value}\0`).join("");
const only = (bytes: string) => (): string => bytes;

const passwdOf = (account: DirectoryAccount): string =>
  fields(account.name, account.uid, account.gid, bytesOf(gecosOf(account)), account.home, account.shell);
/** The last field is the day of expiry, or 0 for none. */
const shadowOf = ({ name, isInactive, expires = 0 }: DirectoryAccount, hash = LOCKED): string =>
  fields(name, hash, isInactive ? 1 : Math.floor(expires / 86_400));

/** A question is a topic, and then a blank and a key unless it asks for a listing. Throws if it is none. */
export async function* answerTo(sources: Sources, question: Buffer, asker: Uid): Parts {
  const [, topic, text] = /^([a-z]+)(?: (.*))?$/s.exec(question.toString("latin1")) ?? [];
  const name = text as Bytes | undefined;
  if (topic === "shadow" && asker !== ROOT) return only("");

  if (name === undefined) {
    if (topic === "group") yield* allGroups(sources);
    else if (topic === "passwd" || topic === "shadow") {
      const line = topic === "passwd" ? passwdOf : shadowOf;
      for await (const page of sources.users.pages()) yield page.map((account) => line(account)).join("");
    } else throw new Error("there is no such listing");
    return only("");
  }

  const key = topic === "uid" || topic === "gid" ? parseId(name) : name;
  if (key === undefined) return only("");
  switch (topic) {
    case "passwd":
    case "uid":
      return only((await sources.users.inDirectory([key])).map(passwdOf).join(""));
    case "shadow": {
      const [account] = await sources.users.inDirectory([key]);
      return async () => (account ? shadowOf(account, await hashOf(account)) : "");
    }
    case "group":
    case "gid":
      return only(await oneGroup(sources, key));
    case "initgroups":
      return only((await loginsOf(sources.groups, name)).map(({ gid }) => fields(gid)).join(""));
    case "netgroup": {
      const triples = await directoryTriples(sources.groups.cache, name);
      return only(triples ? fields(name) + triples.map(({ host, user }) => fields(host, user)).join("") : "");
    }
    default:
      throw new Error("there is no such topic");
  }
}

async function oneGroup(sources: Sources, key: Bytes | number): Promise<string> {
  const pag = issuedPag(sources, key);
  if (pag) return fields(pag.name, pag.gid, 0);
  const { value: [group] = [] } = await groupsShown(sources, key).next();
  return group && !group.isHosts ? groupOf(sources, group) : "";
}

async function* allGroups(sources: Sources): AsyncGenerator<string> {
  for await (const page of groupsShown(sources, undefined)) {
    for (const group of page) yield group.isHosts ? "" : await groupOf(sources, group);
  }
}

async function groupOf({ groups }: Sources, group: CachedGroup): Promise<string> {
  const { count, names } = await loginMembersOf(groups, group);
  return fields(group.name, group.gid, count) + names;
}
