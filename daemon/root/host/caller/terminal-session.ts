import { Ask, native } from "../../../../native/addon.ts";
import type { Caller } from "./caller.ts";

/** Where a caller is on their terminal. Both are keys, to be compared and not read. */
export interface TerminalSession {
  /** One login on one terminal. A later one differs, even if it gets the same pty and the same pid. */
  readonly session: string;
  /** The caller's process group in it, such as a pipeline. */
  readonly job: string;
}

/** Undefined without a terminal, or if the session's leader cannot be seen. */
export async function terminalSessionOf(caller: Caller): Promise<TerminalSession | undefined> {
  if (!caller.process.terminal) return undefined;
  const own = await readStat(caller, "stat");
  const leader = own && (await readStat(caller, `/proc/${own.sid}/stat`));
  // The leader's pid cannot have passed to another process while the caller was still in its session.
  const still = leader && (await readStat(caller, "stat"));
  if (!still || still.device === "0") return undefined;
  if ([own, leader].some(({ sid, device }) => sid !== still.sid || device !== still.device)) return undefined;
  const session = `${still.device} ${still.sid} ${leader.started}`;
  return { session, job: `${session} ${still.group}` };
}

type Stat = Readonly<Record<"group" | "sid" | "device" | "started", string | undefined>>;

async function readStat({ folder }: Caller, path: string): Promise<Stat | undefined> {
  const [text] = await native.ask([[Ask.readFile, folder, path]]);
  if (typeof text !== "string") return undefined;
  // The name in brackets is the process's own choice, and may hold brackets and blanks.
  const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
  return { group: fields[2], sid: fields[3], device: fields[4], started: fields[19] };
}
