// The directory's netgroups count only under names that the host has no netgroup for.
import { spawn } from "node:child_process";
import { type Bytes, textOf } from "../../../../policy/text/bytes.ts";
import { USERDB_SERVICE } from "../../../system/paths.ts";
import type { GroupCache } from "../cache/cache.ts";
import type { Triple } from "../cache/cached-accounts.ts";

const NOT_FOUND = 2;
const ANSWER_MS = 10_000;

/** Its users, or only this one of them. A store that cannot be read has no netgroups. */
export async function inDirectoryNetgroup(cache: GroupCache, netgroup: Bytes, user?: Bytes): Promise<Bytes[]> {
  const members = await cache.read(({ accounts }) => accounts.inNetgroup(netgroup, user)).catch(() => []);
  return members.length === 0 || (await hostHas(netgroup)) ? [] : members;
}

/** For the name service. Throws if it cannot tell. */
export async function directoryTriples(cache: GroupCache, netgroup: Bytes): Promise<Triple[] | undefined> {
  const triples = await cache.read(({ accounts }) => accounts.triplesOf(netgroup));
  return triples && !(await hostHas(netgroup)) ? triples : undefined;
}

/** innetgr cannot tell a netgroup that lacks a user from one that does not exist. */
function hostHas(netgroup: Bytes): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const env = { PATH: "/usr/bin:/bin", SYSTEMD_BYPASS_USERDB: USERDB_SERVICE };
    const options = { env, stdio: "ignore", timeout: ANSWER_MS } as const;
    spawn("getent", ["--", "netgroup", textOf(netgroup)], options)
      .on("error", reject)
      .on("exit", (status) =>
        status === 0 || status === NOT_FOUND
          ? resolve(status === 0)
          : reject(new Error("getent netgroup failed; check /etc/nsswitch.conf")),
      );
  });
}
