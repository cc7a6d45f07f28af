import { spawnSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { hostname, networkInterfaces } from "node:os";
import { type Bytes, bytesOf, toBuffer } from "../../../policy/text/bytes.ts";
import { listGroups, listUsers } from "../people/host-listing.ts";
import type { Account, Host } from "./weigh/host.ts";

export function thisHost(): Host {
  const [users, groups] = [listUsers(), listGroups()];
  const userAccounts = (found: typeof users): Account[] => found.map(({ name, uid }) => ({ name, id: uid }));
  const groupAccounts = (found: typeof groups): Account[] => found.map(({ name, gid }) => ({ name, id: gid }));
  const fullNameOf = remembered(canonicalName);
  return {
    name: bytesOf(hostname()),
    fullName: () => fullNameOf(hostname()),
    networks: Object.values(networkInterfaces()).flatMap((addresses = []) =>
      addresses.flatMap(({ cidr, internal }) => (cidr && !internal ? cidr : [])),
    ),
    isDebian: existsSync("/etc/debian_version"),
    users: finder(userAccounts(users), (key) => userAccounts(listUsers([key]))),
    groups: finder(groupAccounts(groups), (key) => groupAccounts(listGroups([key]))),
    membersOf: remembered((name: string) =>
      (name.includes("\0") ? [] : listGroups([name as Bytes])).flatMap(({ gid, members }) => [
        ...members,
        ...users.filter((user) => user.gid === gid).map((user) => user.name),
      ]),
    ),
    fileId: remembered(fileId),
  };
}

/** A name service may know an account that it does not list. */
function finder(listed: readonly Account[], ask: (key: Bytes) => Account[]): (key: string | number) => Account[] {
  return remembered((key) => {
    const isMeant = ({ name, id }: Account): boolean =>
      typeof key === "number" ? id === key : name.toLowerCase() === key.toLowerCase();
    const found = listed.filter(isMeant);
    return found.length > 0 || String(key).includes("\0") ? found : ask(String(key) as Bytes).filter(isMeant);
  });
}

function canonicalName(name: string): string {
  const { stdout } = spawnSync("getent", ["--", "ahosts", name], {
    encoding: "latin1",
    env: { PATH: "/usr/bin:/bin" },
  });
  return /^\S+\s+\S+[ \t]+(\S+)/.exec(stdout ?? "")?.[1] ?? bytesOf(name);
}

function fileId(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(toBuffer(path as Bytes), { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

function remembered<Key, Value>(find: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, find(key));
    return known.get(key) as Value;
  };
}
