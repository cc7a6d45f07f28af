// Looks for a file with another's rights, as the modes give them. Each question goes to a thread of its own, so a
// mount that hangs holds up only the caller who needs it.

import { Ask, native } from "../../../../native/addon.ts";
import type { Identity } from "../../../../policy/identity.ts";
import { type Gid, ROOT } from "../../../../policy/ids.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";

const MOST_LINKS = 40;
const EXECUTE = { owner: 0o100, group: 0o010, others: 0o001, anyone: 0o111 };

export async function searchHost(
  paths: readonly Bytes[],
  kind: "program" | "folder",
  who: Identity,
): Promise<Bytes | undefined> {
  for (const path of paths) {
    // Only a folder can be named with a slash at the end.
    const [file, folder] = await native.ask([
      [Ask.stat, 0, path],
      [Ask.stat, 0, `${path}/`],
    ]);
    const isOfKind = (typeof folder === "string") === (kind === "folder");
    if (isOfKind && mayExecute(who, file) && (who.uid === ROOT || (await reaches(who, path)))) return path;
  }
  return undefined;
}

function mayExecute({ uid, gid, groups }: Identity, answer: unknown): boolean {
  if (typeof answer !== "string") return false;
  const [owner, group, mode = 0] = answer.split(" ").map(Number);
  if (uid === ROOT) return (mode & EXECUTE.anyone) !== 0;
  if (uid === owner) return (mode & EXECUTE.owner) !== 0;
  return (mode & (gid === group || groups.includes(group as Gid) ? EXECUTE.group : EXECUTE.others)) !== 0;
}

/** Whether every folder on the way, through any links, lets them pass. */
async function reaches(who: Identity, path: Bytes): Promise<boolean> {
  const ahead = path.split("/");
  let [here, links] = ["", 0];
  for (let name = ahead.shift(); name !== undefined; name = ahead.shift()) {
    if (name === "") continue;
    const [folder, link] = await native.ask([
      [Ask.stat, 0, `${here}/`],
      [Ask.readLink, 0, `${here}/${name}`],
    ]);
    if (!mayExecute(who, folder)) return false;
    if (typeof link !== "string") here += `/${name}`;
    else if (++links > MOST_LINKS) return false;
    else {
      if (link.startsWith("/")) here = "";
      ahead.unshift(...link.split("/"));
    }
  }
  return true;
}
