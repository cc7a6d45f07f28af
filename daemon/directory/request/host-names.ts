import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { type Gid, HIGHEST_ID, type Uid } from "../../../policy/ids.ts";
import { type Bytes, bytesOf, textOf } from "../../../policy/text/bytes.ts";
import { readGroupAll } from "../../system/group-all.ts";
import { findGroups, findUsers, gidsOf } from "../../system/names.ts";
import { within } from "../../system/within.ts";
import type { Db } from "../store/engine.ts";
import { inPages } from "../store/pages.ts";
import { Refused } from "./refused.ts";

const MOST_LOOK_UPS = 2000;
const WAIT_SECONDS = 5;
// PostgreSQL ends a change that is silent for 10 seconds.
const LISTING_SECONDS = 8;
// The look-up of a user's groups wants a primary group, and gives it back with the others.
const NO_GID = HIGHEST_ID as Gid;

type Kind = "user" | "group";
type Key = string | number;

export interface HostName {
  readonly name: string;
  readonly id: number;
}

const asked = (key: Key): Bytes | number => (typeof key === "number" ? key : bytesOf(key));

/** A writer holds up all others while it waits, so it does not wait long. */
async function answered<T>(seconds: number, lookUp: Promise<T>): Promise<T> {
  const found = await within(seconds, lookUp, undefined);
  if (!found) throw new Refused("the host's name service does not answer, and nothing was changed; try again");
  return found;
}

/** What this host's name service says. */
export function onHost(kind: Kind, keys: readonly Key[]): Promise<(HostName | undefined)[]> {
  const lookUp = async (): Promise<(HostName | undefined)[]> =>
    kind === "user"
      ? (await findUsers(keys.map(asked))).map((user) => user && { name: textOf(user.name), id: user.uid })
      : (await findGroups(keys.map(asked))).map((group) => group && { name: textOf(group.name), id: group.gid });
  return answered(WAIT_SECONDS + keys.length / 1000, lookUp());
}

/** Many are found in one listing. A source that cannot be listed is missed, but its names still win in the root process. */
export async function manyOnHost(kind: Kind, keys: readonly Key[]): Promise<(HostName | undefined)[]> {
  if (keys.length <= MOST_LOOK_UPS) return onHost(kind, keys);
  const options = { maxBuffer: 256 << 20, timeout: 60_000 };
  const { stdout } = await promisify(execFile)("getent", [kind === "user" ? "passwd" : "group"], options);
  const listed = new Map<Key, HostName>();
  for (const line of stdout.split("\n").filter(Boolean).reverse()) {
    const [name = "", , id] = line.split(":", 3);
    const named = { name, id: Number(id) };
    listed.set(name, named).set(named.id, named);
  }
  return keys.map((key) => listed.get(key));
}

/** An account for each gid that is one's primary group. No look-up finds such a gid if it has no group line. */
export async function primaryGidsOnHost(): Promise<Map<number, string>> {
  const listing = promisify(execFile)("getent", ["passwd"], { maxBuffer: 256 << 20, timeout: LISTING_SECONDS * 1000 });
  const { stdout } = await listing.catch(() => {
    throw new Refused("the host's name service does not list its accounts, and nothing was changed; try again");
  });
  const lines = stdout.split("\n").map((line) => line.split(":", 4));
  return new Map(lines.flatMap(([name = "", , , gid]) => (gid ? [[Number(gid), name]] : [])));
}

/** The host's own groups: the name service's, and those in /etc/group.all that the directory has not outdated. */
export async function hostGroups(db: Db, keys: readonly Key[]): Promise<(HostName | undefined)[]> {
  const { file } = readGroupAll();
  const lines = keys.map((key) => file.find(asked(key)));
  const former = await inPages(
    lines.flatMap((line) => line?.gid ?? []),
    (gids) => db.selectFrom("former_names").selectAll().where("gid", "in", gids).execute(),
  );
  const outdated = new Set(former.map(({ gid, name }) => `${gid}:${name}`));
  return (await manyOnHost("group", keys)).map((group, index) => {
    const line = lines[index];
    return (
      group ??
      (line && !outdated.has(`${line.gid}:${textOf(line.name)}`)
        ? { name: textOf(line.name), id: line.gid }
        : undefined)
    );
  });
}

/** For each, the host's user or group that has its name or its id, but not both. */
export async function hostClashes(db: Db, kind: Kind, wanted: readonly HostName[]): Promise<(HostName | undefined)[]> {
  const keys = wanted.flatMap(({ name, id }) => [name, id]);
  const found = await (kind === "user" ? manyOnHost(kind, keys) : hostGroups(db, keys));
  return wanted.map(({ name, id }, index) =>
    found.slice(2 * index, 2 * index + 2).find((one) => one && (one.name !== name || one.id !== id)),
  );
}

/** A host's groups can list a directory user by name, as after `usermod -aG sudo`. Published groups are among them. */
export async function hostGroupsListing(user: string): Promise<string[]> {
  const [name, blank] = [bytesOf(user), bytesOf("")];
  const account = { name, uid: HIGHEST_ID as Uid, gid: NO_GID, home: blank, shell: blank };
  const gids = (await answered(WAIT_SECONDS, gidsOf(account))).filter((gid) => gid !== NO_GID);
  const names = (await onHost("group", gids)).flatMap((group) => group?.name ?? []);
  return [...new Set([...names, ...readGroupAll().file.groupsOf(name)])];
}
