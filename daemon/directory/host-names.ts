import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { bytesOf, textOf } from "../../policy/bytes.ts";
import { readGroupFile } from "../../policy/groups/group-file.ts";
import { currentGroupAll, GroupAll } from "../groups/group-all.ts";
import { findGroups, findUsers } from "../names.ts";
import { within } from "../server/within.ts";
import { Refused } from "./refused.ts";
import type { Db } from "./store/engine.ts";
import { inPages } from "./store/pages.ts";

const MOST_LOOK_UPS = 2000;

export interface HostName {
  readonly name: string;
  readonly id: number;
}

/** What this host's name service says. A writer holds up all others while it waits, so it does not wait long. */
export async function onHost(
  kind: "user" | "group",
  keys: readonly (string | number)[],
): Promise<(HostName | undefined)[]> {
  const asked = keys.map((key) => (typeof key === "number" ? key : bytesOf(key)));
  const lookUp = async (): Promise<(HostName | undefined)[]> =>
    kind === "user"
      ? (await findUsers(asked)).map((user) => user && { name: textOf(user.name), id: user.uid })
      : (await findGroups(asked)).map((group) => group && { name: textOf(group.name), id: group.gid });
  const found = await within(5 + keys.length / 1000, lookUp(), undefined);
  if (!found) throw new Refused("the host's name service does not answer, and nothing was changed; try again");
  return found;
}

/** The host's own groups: the name service's, and those in /etc/group.all that the directory has not outdated. */
export async function hostGroups(db: Db, keys: readonly (string | number)[]): Promise<(HostName | undefined)[]> {
  const file = currentGroupAll();
  const lines = keys.map((key) => file.find(typeof key === "number" ? key : bytesOf(key)));
  const former = await inPages(
    lines.flatMap((line) => line?.gid ?? []),
    (gids) => db.selectFrom("former_names").selectAll().where("gid", "in", gids).execute(),
  );
  const outdated = new Set(former.map(({ gid, name }) => `${gid}:${name}`));
  return (keys.length > MOST_LOOK_UPS ? await fromListing(keys) : await onHost("group", keys)).map((group, index) => {
    const line = lines[index];
    return (
      group ??
      (line && !outdated.has(`${line.gid}:${textOf(line.name)}`)
        ? { name: textOf(line.name), id: line.gid }
        : undefined)
    );
  });
}

/** For a large import. A source that cannot be listed is missed here, but its names still win in the root process. */
async function fromListing(keys: readonly (string | number)[]): Promise<(HostName | undefined)[]> {
  const options = { encoding: "buffer", maxBuffer: 256 << 20, timeout: 60_000 } as const;
  const { stdout } = await promisify(execFile)("getent", ["group"], options);
  const listed = new GroupAll(readGroupFile("getent", stdout).lines);
  return keys.map((key) => {
    const group = listed.find(typeof key === "number" ? key : bytesOf(key));
    return group && { name: textOf(group.name), id: group.gid };
  });
}
