// The host's account databases (NSS), asked afresh each time and off the event loop. An error throws; only a name
// that the databases say is absent gives undefined.

import { constants } from "node:os";
import { type Answer, Ask, native, type Question, systemError } from "../../native/addon.ts";
import type { Group, User } from "../../policy/identity.ts";
import { type Gid, HIGHEST_ID, parseId, ROOT, type Uid } from "../../policy/ids.ts";
import { type Bytes, toBuffer } from "../../policy/text/bytes.ts";
import { USERDB_SERVICE } from "./paths.ts";

// These look-ups are to give the host's own word, and must never wait on the daemon. Both nss-systemd and
// libnss_opd obey this.
process.env.SYSTEMD_BYPASS_USERDB = USERDB_SERVICE;

/** The fields of a shadow line that can disable its account. Each counts days, and is negative where it is empty. */
export interface Aging {
  /** Since 1970. 0 demands a new password at the next login. */
  readonly changed: number;
  readonly maximumAge: number;
  /** How long after that age the password may still be changed at a login. */
  readonly grace: number;
  /** Since 1970. */
  readonly expires: number;
}

export interface Login {
  readonly user: User;
  readonly gids: readonly Gid[];
}

export function userFrom(answer: Answer | undefined): User | undefined {
  const [name, uid, gid, home, shell] = fieldsOf(answer, "look up a user");
  if (name === undefined || home === undefined || shell === undefined) return undefined;
  return { name, uid: idFrom(uid) as Uid, gid: idFrom(gid) as Gid, home, shell };
}

function groupFrom(answer: Answer | undefined): Group | undefined {
  const [name, gid] = fieldsOf(answer, "look up a group");
  return name === undefined ? undefined : { name, gid: idFrom(gid) as Gid };
}

export async function findUsers(keys: readonly (Bytes | number)[]): Promise<(User | undefined)[]> {
  return (await ask(questionsFor(keys, Ask.userById, Ask.userByName))).map(userFrom);
}

export async function findGroups(keys: readonly (Bytes | number)[]): Promise<(Group | undefined)[]> {
  return (await lookUpGroups(keys)).groups;
}

export async function findUser(key: Bytes | number): Promise<User | undefined> {
  return (await findUsers([key]))[0];
}

/** Undefined for an account with no shadow line, and on a host with no shadow file. */
export async function agingOf(user: Bytes): Promise<Aging | undefined> {
  const [changed, maximumAge = -1, grace = -1, expires = -1] = (await shadowFieldsOf(user)).map(Number);
  return changed === undefined ? undefined : { changed, maximumAge, grace, expires };
}

/** Differs once the user's shadow line does: after a new password, a lock or a demand for a change. */
export async function shadowMarkOf(user: Bytes): Promise<string> {
  return (await shadowFieldsOf(user)).join(":");
}

async function shadowFieldsOf(user: Bytes): Promise<readonly Bytes[]> {
  const [answer] = await ask([[Ask.shadowByName, 0, user]]);
  return answer === -constants.errno.ENOENT ? [] : fieldsOf(answer, "look up an expiry date");
}

/** The groups that a login would get, with the primary one among them. */
export async function gidsOf(user: Pick<User, "name" | "gid">): Promise<Gid[]> {
  return (await lookUpGroups([], user)).gids;
}

/** Some groups and a user's gids, in one trip to another thread. */
export async function lookUpGroups(
  keys: readonly (Bytes | number)[],
  user?: Pick<User, "name" | "gid">,
): Promise<{ groups: (Group | undefined)[]; gids: Gid[] }> {
  const questions = questionsFor(keys, Ask.groupById, Ask.groupByName);
  const answers = await ask(user ? [...questions, [Ask.groupsOf, user.gid, user.name]] : questions);
  return { groups: answers.slice(0, keys.length).map(groupFrom), gids: user ? gidsFrom(answers.at(-1)) : [] };
}

/** Root's account and gids, in one trip to another thread. Undefined unless it has the usual name and ids. */
export async function lookUpRoot(key: Bytes | number): Promise<Login | undefined> {
  const [account, gids] = await ask([...questionsFor([key], Ask.userById, Ask.userByName), [Ask.groupsOf, 0, "root"]]);
  const user = userFrom(account);
  return user?.name === "root" && user.uid === ROOT && user.gid === 0 ? { user, gids: gidsFrom(gids) } : undefined;
}

/** A triple counts if its host is this one, is empty, or is `-` as in a netgroup of users. */
export async function netgroupsOf(user: Bytes, host: Bytes, names: readonly Bytes[]): Promise<Bytes[]> {
  const answers = await ask(
    names.flatMap((name) => [host, "-"].map((where): Question => [Ask.inNetgroup, 0, `${name}\n${where}\n${user}`])),
  );
  return names.filter(
    (name, index) => !name.includes("\n") && (answers[2 * index] === "" || answers[2 * index + 1] === ""),
  );
}

function gidsFrom(answer: Answer | undefined): Gid[] {
  if (typeof answer !== "string") throw systemError("list a user's groups", answer ?? 0);
  const gids = new Uint32Array(new Uint8Array(toBuffer(answer as Bytes)).buffer);
  return [...new Set(gids)].filter((gid) => gid <= HIGHEST_ID) as Gid[];
}

function questionsFor(keys: readonly (Bytes | number)[], byId: Question[0], byName: Question[0]): Question[] {
  return keys.map((key) => (typeof key === "number" ? [byId, key, ""] : [byName, 0, key]));
}

async function ask(questions: readonly Question[]): Promise<readonly Answer[]> {
  return questions.length === 0 ? [] : native.ask(questions);
}

function fieldsOf(answer: Answer | undefined, action: string): readonly Bytes[] {
  if (answer === null) return [];
  if (typeof answer !== "string") throw systemError(action, answer ?? 0);
  return answer.split("\0") as Bytes[];
}

function idFrom(text: string | undefined): number {
  const id = parseId(text ?? "");
  if (id === undefined) throw new Error(`the account databases gave the id ${text}, which is out of range`);
  return id;
}
