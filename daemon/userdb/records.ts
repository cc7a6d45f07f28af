// What the host's name service is told. All but a hash comes from the cache, through the same checks as op and chgrpsh.

import * as v from "valibot";
import { type Bytes, bytesOf, textOf } from "../../policy/bytes.ts";
import type { Group } from "../../policy/identity.ts";
import { HIGHEST_ID, parseId } from "../../policy/ids.ts";
import type { Daemon } from "../daemon.ts";
import type { CachedGroup } from "../groups/cache.ts";
import { pagName } from "../pag/pags.ts";
import { USERDB_SERVICE } from "../paths.ts";
import { userRecords } from "./user-records.ts";

const Id = v.nullish(v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(HIGHEST_ID)));
const Name = v.nullish(v.pipe(v.string(), v.excludes("\0"), v.transform(bytesOf)));
export const Parameters = v.object({
  uid: Id,
  gid: Id,
  userName: Name,
  groupName: Name,
  service: v.nullish(v.string()),
});
export type Parameters = v.InferOutput<typeof Parameters>;

/** The replies to one call, a page at a time. `peer` is the uid that asks. */
export type Method = (daemon: Daemon, parameters: Parameters, peer: number) => AsyncGenerator<readonly object[]>;

const PAGE = 200;

export const METHODS: ReadonlyMap<string, Method> = new Map<string, Method>([
  ["io.systemd.UserDatabase.GetUserRecord", userRecords],
  ["io.systemd.UserDatabase.GetGroupRecord", groupRecords],
  ["io.systemd.UserDatabase.GetMemberships", memberships],
]);

async function* groupRecords(daemon: Daemon, { gid, groupName }: Parameters): AsyncGenerator<readonly object[]> {
  // Members are sent only as memberships: the client asks for those anyway.
  const record = ({ name, gid }: Pick<Group, "name"> & { gid: number }): object => ({
    record: { groupName: textOf(name), gid, service: USERDB_SERVICE, disposition: "regular" },
    incomplete: false,
  });
  const key = groupName ?? gid ?? undefined;
  const pag = typeof key === "string" ? parseId(key.replace(/^pag-/, "")) : key;
  if (
    pag !== undefined &&
    daemon.pags.isIssued(pag) &&
    (groupName ?? pagName(pag)) === pagName(pag) &&
    (gid ?? pag) === pag
  ) {
    yield [record({ name: pagName(pag) as Bytes, gid: pag })];
    return;
  }
  for await (const page of groupsShown(daemon, key))
    yield page.filter((group) => !group.isHosts && group.gid === (gid ?? group.gid)).map(record);
}

async function* memberships(daemon: Daemon, { userName, groupName }: Parameters): AsyncGenerator<readonly object[]> {
  const { groups } = daemon;
  if (userName) {
    const logins = (await groups.loginsOf(userName)).filter(({ name }) => name === (groupName ?? name));
    yield logins.map(({ name }) => ({ userName: textOf(userName), groupName: textOf(name) }));
    return;
  }
  for await (const page of groupsShown(daemon, groupName ?? undefined)) {
    const members = await groups.cache.read((directory) => page.map((group) => directory.loginMembers(group)));
    yield page.flatMap(({ name }, index) =>
      (members[index] ?? []).map((user) => ({ userName: user, groupName: textOf(name) })),
    );
  }
}

async function* groupsShown(
  { groups }: Daemon,
  key: Bytes | number | undefined,
): AsyncGenerator<(CachedGroup & { isHosts: boolean })[]> {
  for (let after = -1; ; ) {
    const from = after;
    const page = await groups.cache.read((directory) =>
      key === undefined ? directory.groupsAfter(from, PAGE) : [directory.find(key) ?? []].flat(),
    );
    yield await groups.trusted(page);
    if (key !== undefined || page.length === 0) return;
    after = page.at(-1)?.gid ?? HIGHEST_ID;
  }
}
