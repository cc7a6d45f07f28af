// The host's account databases in bulk. The addon only answers about one name at a time.

import { spawnSync } from "node:child_process";
import type { Group, User } from "../../../policy/identity.ts";
import { type Gid, parseId, type Uid } from "../../../policy/ids.ts";
import { type Bytes, textOf } from "../../../policy/text/bytes.ts";
import { findUsers } from "../../system/names.ts";
import { countsOn } from "./netgroup-file.ts";

export interface ListedGroup extends Group {
  readonly members: readonly Bytes[];
}

const NOT_FOUND = 2;

/** For those who cannot read the cache: the host's users, and the directory's as the name service shows them. */
export async function findShownUsers(keys: readonly (Bytes | number)[]): Promise<(User | undefined)[]> {
  const hosts = await findUsers(keys);
  const missing = keys.filter((_, index) => !hosts[index]).map((key) => String(key) as Bytes);
  const shown = missing.length > 0 ? listUsers(missing.filter((key) => !key.includes("\0"))) : [];
  return keys.map((key, index) => hosts[index] ?? shown.find(({ name, uid }) => key === name || key === uid));
}

/** With no keys, all that the databases will list. */
export function listUsers(keys: readonly Bytes[] = []): User[] {
  return getent("passwd", keys).flatMap((line) => {
    const [name, , uidText = "", gidText = "", , home, shell] = line.split(":") as Bytes[];
    const [uid, gid] = [parseId(uidText), parseId(gidText)];
    if (!name || uid === undefined || gid === undefined || home === undefined || shell === undefined) return [];
    return { name, uid: uid as Uid, gid: gid as Gid, home, shell };
  });
}

/** With no names, all that the databases will list. */
export function listGroups(names: readonly Bytes[] = []): ListedGroup[] {
  return getent("group", names).flatMap((line) => {
    const [name, , gidText = "", members = ""] = line.split(":") as Bytes[];
    const gid = parseId(gidText);
    if (!name || gid === undefined) return [];
    return { name, gid: gid as Gid, members: members.split(",").filter(Boolean) as Bytes[] };
  });
}

/** The users of the triples that count on this host, if it has such a netgroup. An empty name stands for everyone. */
export function listNetgroup(name: Bytes, host: Bytes): Bytes[] | undefined {
  const lines = getent("netgroup", [name]).filter(Boolean);
  if (lines.length === 0) return undefined;
  const triples = lines.flatMap((line) => [...line.matchAll(/\(([^,]*),([^,]*),[^)]*\)/g)]);
  return triples.flatMap(([, where = "", user = ""]) => (countsOn(host, where.trim()) ? [user.trim() as Bytes] : []));
}

function getent(database: string, keys: readonly Bytes[] = []): string[] {
  const { status, stdout, error } = spawnSync("getent", ["--", database, ...keys.map(textOf)], {
    encoding: "latin1",
    env: { PATH: "/usr/bin:/bin" },
    maxBuffer: 2 ** 29,
  });
  if (status === 0 || status === NOT_FOUND) return stdout.split("\n");
  throw new Error(`getent ${database} failed (${error?.message ?? `status ${status}`}); check /etc/nsswitch.conf`);
}
