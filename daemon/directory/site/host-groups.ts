// A host's own groups can list a directory user by name, as after `usermod -aG sudo`, so the name is power in itself.
import { bytesOf } from "../../../policy/bytes.ts";
import { type Gid, HIGHEST_ID, type Uid } from "../../../policy/ids.ts";
import { currentGroupAll } from "../../groups/group-all.ts";
import { gidsOf } from "../../names.ts";
import { within } from "../../server/within.ts";
import { onHost } from "../host-names.ts";
import { Refused } from "../refused.ts";

// The look-up wants a primary group, and gives it back with the others.
const NO_GID = HIGHEST_ID as Gid;

/** Any published copies of the directory's groups are among them. */
export async function hostGroupsListing(user: string): Promise<string[]> {
  const [name, blank] = [bytesOf(user), bytesOf("")];
  const account = { name, uid: HIGHEST_ID as Uid, gid: NO_GID, home: blank, shell: blank };
  const gids = await within(5, gidsOf(account), undefined);
  if (!gids) throw new Refused("the host's name service does not answer, and nothing was changed; try again");
  const others = gids.filter((gid) => gid !== NO_GID);
  const names = (await onHost("group", others)).flatMap((group) => group?.name ?? []);
  return [...new Set([...names, ...currentGroupAll().groupsOf(name)])];
}
