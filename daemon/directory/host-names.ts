import { bytesOf, textOf } from "../../policy/bytes.ts";
import { currentGroupAll } from "../groups/group-all.ts";
import { findGroups, findUsers } from "../names.ts";
import { within } from "../server/within.ts";
import { Refused } from "./refused.ts";
import type { Db } from "./store/engine.ts";
import { inPages } from "./store/pages.ts";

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
  return (await onHost("group", keys)).map((group, index) => {
    const line = lines[index];
    return (
      group ??
      (line && !outdated.has(`${line.gid}:${textOf(line.name)}`)
        ? { name: textOf(line.name), id: line.gid }
        : undefined)
    );
  });
}
