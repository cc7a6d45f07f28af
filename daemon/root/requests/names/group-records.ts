// What the host's name service is told of groups. It comes from the cache, through the same checks as op and chgrpsh.

import { HIGHEST_ID, parseId } from "../../../../policy/ids.ts";
import { type Bytes, textOf } from "../../../../policy/text/bytes.ts";
import { USERDB_SERVICE } from "../../../system/paths.ts";
import type { Groups } from "../../host/accounts/groups.ts";
import { loginMembersOf, loginsOf } from "../../host/accounts/logins.ts";
import type { CachedGroup } from "../../host/cache/cache.ts";
import { unpack } from "../../host/cache/member-lists.ts";
import type { Pags } from "../../services/pags/pags.ts";
import { pagName } from "../../services/pags/pags.ts";
import type { Pages, Query } from "./query.ts";

export interface GroupServices {
  readonly groups: Groups;
  readonly pags: Pick<Pags, "isIssued">;
}

const PAGE = 200;

export async function* groupRecords(services: GroupServices, { gid, groupName }: Query): Pages {
  const pag = issuedPag(services, gid ?? groupName ?? "");
  if (pag && (groupName ?? pag.name) === pag.name) {
    yield [recordOf(pag.name, pag.gid)];
    return;
  }
  for await (const page of groupsShown(services, groupName ?? gid ?? undefined)) {
    const wanted = page.filter((group) => !group.isHosts && group.gid === (gid ?? group.gid));
    yield wanted.map((group) => recordOf(textOf(group.name), group.gid));
  }
}

/** A PAG is shown as a group with no members. */
export function issuedPag({ pags }: GroupServices, key: string | number): { name: string; gid: number } | undefined {
  const gid = typeof key === "number" ? key : parseId(key.replace(/^pag-/, ""));
  if (gid === undefined || !pags.isIssued(gid)) return undefined;
  return key === gid || key === pagName(gid) ? { name: pagName(gid), gid } : undefined;
}

/** Members are sent only as memberships: the client asks for those anyway. */
function recordOf(groupName: string, gid: number): object {
  return { record: { groupName, gid, service: USERDB_SERVICE, disposition: "regular" }, incomplete: false };
}

export async function* memberships(services: GroupServices, { userName, groupName }: Query): Pages {
  const { groups } = services;
  if (userName) {
    const logins = (await loginsOf(groups, userName)).filter(({ name }) => name === (groupName ?? name));
    yield logins.map(({ name }) => ({ userName: textOf(userName), groupName: textOf(name) }));
    return;
  }
  for await (const page of groupsShown(services, groupName ?? undefined)) {
    // A read for each, since one read may give only so many rows.
    const members = await Promise.all(page.map((group) => loginMembersOf(groups, group).then(unpack)));
    yield page.flatMap(({ name }, index) =>
      (members[index] ?? []).map((user) => ({ userName: textOf(user), groupName: textOf(name) })),
    );
  }
}

export async function* groupsShown(
  { groups }: Pick<GroupServices, "groups">,
  key: Bytes | number | undefined,
): AsyncGenerator<(CachedGroup & { isHosts: boolean })[], undefined> {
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
