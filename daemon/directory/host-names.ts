import { bytesOf, textOf } from "../../policy/bytes.ts";
import { findGroups, findUsers } from "../names.ts";
import { within } from "../server/within.ts";
import { Refused } from "./refused.ts";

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
  const found = await within(5 + keys.length / 100, lookUp(), undefined);
  if (!found) throw new Refused("the host's name service does not answer, and nothing was changed; try again");
  return found;
}
