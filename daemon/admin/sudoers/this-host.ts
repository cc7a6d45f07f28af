import { spawnSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { hostname, networkInterfaces } from "node:os";
import { type Bytes, bytesOf, toBuffer } from "../../../policy/text/bytes.ts";
import { listGroups, listUsers } from "../people/host-listing.ts";
import type { Name, Statement } from "./read/syntax.ts";
import type { Account, Host } from "./weigh/host.ts";

const PLAIN_NAME = /^[A-Za-z_][\w.@-]{0,99}$/;
const MOST_KEYS = 500;

/** With the `statements` to be converted, it looks their names up in bulk. */
export function thisHost(statements: readonly Statement[] = []): Host {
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
    users: finder(userAccounts(users), callersIn(statements, "name"), (keys) => userAccounts(listUsers(keys))),
    groups: finder(groupAccounts(groups), callersIn(statements, "group"), (keys) => groupAccounts(listGroups(keys))),
    hasMoreGroups: remembered((user: string) => {
      const primary = users.find(({ name }) => name === user)?.gid;
      return groups.some(({ gid, members }) => gid !== primary && members.includes(user as Bytes));
    }),
    membersOf: remembered((name: string) =>
      (name.includes("\0") ? [] : listGroups([name as Bytes])).flatMap(({ gid, members }) => [
        ...members,
        ...users.filter((user) => user.gid === gid).map((user) => user.name),
      ]),
    ),
    fileId: remembered(fileId),
  };
}

function callersIn(statements: readonly Statement[], kind: Name["kind"]): string[] {
  return statements
    .flatMap((one) => (one.kind === "rule" ? one.users : one.kind === "User_Alias" ? one.list : []))
    .flatMap(({ item }) => (item.kind === kind ? item.name : []));
}

/** A name service may know an account that it does not list. Each question starts a program, so `expected` go together. */
function finder(
  listed: readonly Account[],
  expected: readonly string[],
  ask: (keys: Bytes[]) => Account[],
): (key: string | number) => Account[] {
  const names = new Set(listed.map(({ name }) => name.toLowerCase()));
  const unlisted = new Set(expected.filter((name) => PLAIN_NAME.test(name) && !names.has(name.toLowerCase())));
  const keys = [...unlisted] as Bytes[];
  const answers: Account[] = [];
  while (keys.length > 0) answers.push(...ask(keys.splice(0, MOST_KEYS)));
  return remembered((key) => {
    const isMeant = ({ name, id }: Account): boolean =>
      typeof key === "number" ? id === key : name.toLowerCase() === key.toLowerCase();
    const found = listed.filter(isMeant);
    if (found.length > 0 || String(key).includes("\0")) return found;
    return (unlisted.has(String(key)) ? answers : ask([String(key) as Bytes])).filter(isMeant);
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
