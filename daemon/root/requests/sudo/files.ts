// What the look-up asks about files. Each question is answered on a thread of its own, so a mount that hangs holds up
// only its caller.

import { Ask, native } from "../../../../native/addon.ts";
import type { Identity } from "../../../../policy/identity.ts";
import { ROOT } from "../../../../policy/ids.ts";
import { SAFE_PATH } from "../../../../policy/op/basic-environment.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";

const MOST_STEPS = 128;
const EXECUTE = { owner: 0o100, group: 0o010, others: 0o001, anyone: 0o111 };

/** The first of these that is a program. */
export async function firstProgram(paths: readonly string[]): Promise<Bytes | undefined> {
  const answers = await native.ask(paths.map((path) => [Ask.stat, 0, path]));
  const found = answers.findIndex((answer) => typeof answer === "string" && factsOf(answer).mode & EXECUTE.anyone);
  return paths[found] as Bytes | undefined;
}

export function onSafePath(name: Bytes): Promise<Bytes | undefined> {
  return firstProgram(SAFE_PATH.split(":").map((folder) => `${folder}/${name}`));
}

/** Whether a path that the caller gave leads to an entry's program. */
export async function leadsTo(path: Bytes, program: Bytes, caller: Identity): Promise<boolean> {
  if (path === program) return true;
  const real = await realPath(path, caller);
  return real !== undefined && (real === program || real === (await realPath(program)));
}

/** Whether this identity would find a program there. */
export async function isProgramFor(path: Bytes, who: Identity): Promise<boolean> {
  const real = await realPath(path, who);
  return real !== undefined && (await firstProgram([real])) !== undefined;
}

/** Follows links, but only through folders that the caller could search, so that it tells them nothing new. */
async function realPath(path: Bytes, caller?: Identity): Promise<string | undefined> {
  let reached = "";
  let ahead = path.split("/");
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const name = ahead.shift();
    if (name === undefined) return reached;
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
    if (typeof facts !== "string" || (caller && ahead.length > 0 && !maySearch(caller, facts))) return undefined;
    reached = next;
  }
  return undefined;
}

function maySearch(caller: Identity, answer: string): boolean {
  const { uid, gid, mode } = factsOf(answer);
  const isMember = [caller.gid, ...caller.groups].some((held) => held === gid);
  const bit = caller.uid === uid ? EXECUTE.owner : isMember ? EXECUTE.group : EXECUTE.others;
  return caller.uid === ROOT || (mode & bit) !== 0;
}

function factsOf(answer: string): { uid: number; gid: number; mode: number } {
  const [uid = -1, gid = -1, mode = 0] = answer.split(" ").map(Number);
  return { uid, gid, mode };
}
