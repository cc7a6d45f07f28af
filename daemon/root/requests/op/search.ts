// Looks for a file with another's rights, as the modes give them. Each question goes to a thread of its own, so a
// mount that hangs holds up only the caller who needs it.

import { Ask, native } from "../../../../native/addon.ts";
import type { Identity } from "../../../../policy/identity.ts";
import { type Gid, ROOT } from "../../../../policy/ids.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";

export const AS_ROOT: Identity = { uid: ROOT, gid: 0 as Gid, groups: [] };
const MOST_STEPS = 128;
const EXECUTE = { owner: 0o100, group: 0o010, others: 0o001, anyone: 0o111 };

export async function searchHost(
  paths: readonly Bytes[],
  kind: "program" | "folder",
  who: Identity,
): Promise<Bytes | undefined> {
  // Only a folder can be named with a slash at the end.
  const answers = await native.ask([...paths, ...paths.map((path) => `${path}/`)].map((path) => [Ask.stat, 0, path]));
  for (const [index, path] of paths.entries()) {
    const isOfKind = (typeof answers[paths.length + index] === "string") === (kind === "folder");
    if (isOfKind && mayExecute(who, answers[index]) && (who.uid === ROOT || (await realPath(path, who)))) return path;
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

/** Follows links, but only through folders that they could search, so that it tells them nothing new. */
export async function realPath(path: Bytes, who: Identity): Promise<Bytes | undefined> {
  let reached = "";
  let ahead = path.split("/", MOST_STEPS);
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const name = ahead.shift();
    if (name === undefined) return (reached || "/") as Bytes;
    if (name === "..") reached = reached.slice(0, Math.max(0, reached.lastIndexOf("/")));
    if (name === "" || name === "." || name === "..") continue;
    const next = `${reached}/${name}`;
    // Its links are readable to root alone, whatever their modes say.
    if (next === "/proc") return undefined;
    const [link] = await native.ask([[Ask.readLink, 0, next]]);
    if (typeof link === "string") {
      if (link.startsWith("/")) reached = "";
      ahead = [...link.split("/"), ...ahead];
      continue;
    }
    const [facts] = await native.ask([[Ask.stat, 0, next]]);
    const isBarred = ahead.length > 0 && who.uid !== ROOT && !mayExecute(who, facts);
    if (typeof facts !== "string" || isBarred) return undefined;
    reached = next;
  }
  return undefined;
}
