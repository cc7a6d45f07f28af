// Puts the host and the daemon back to where every trial starts.
import { execFileSync } from "node:child_process";
import { Daemon } from "../host/daemon.ts";
import { discardDirectory, STATE } from "../host/directory.ts";
import { Syslog } from "../host/syslog.ts";
import { BANNED, OPENING_CALLS, OPENING_EDITS } from "./cast.ts";
import { ask, endClients } from "./clients.ts";
import { BARE_HOST, edited, writeHost } from "./host.ts";
import { readRevision } from "./links.ts";
import { describeStep } from "./step.ts";
import { readAccounts, readDirectory, type World } from "./world.ts";

const [daemon, syslog] = [new Daemon(), new Syslog()];

const KEPT_STATE = "/var/lib/opd-opening";
const HOST = OPENING_EDITS.reduce(edited, BARE_HOST);
let opening: World | undefined;

async function build(): Promise<World> {
  for (const step of OPENING_CALLS) {
    const { refusal } = await ask(HOST.users.get(step.actor)?.uid ?? 0, { ...step, kind: "directory" });
    if (refusal) throw new Error(`the opening step ${describeStep(step)} failed: ${refusal}`);
  }
  const directory = await readDirectory();
  const links = directory.links.map((link) => ({ ...link, isFull: !/^%(bio|lab-)/.test(link.to) }));
  const [accounts, revision] = [await readAccounts(HOST, directory.users), readRevision()];
  // The directory is idle, so its files can be copied as they are.
  execFileSync("cp", ["-aT", STATE, KEPT_STATE]);
  return { ...directory, host: HOST, links, accounts, revision, marked: [`%${BANNED}`], asked: [] };
}

export async function openingWorld(): Promise<World> {
  await discardDirectory(daemon);
  if (opening) execFileSync("cp", ["-aT", KEPT_STATE, STATE]);
  writeHost(HOST);
  await syslog.start();
  syslog.clear();
  await daemon.start();
  opening ??= await build();
  return opening;
}

export async function clearStage(): Promise<void> {
  await Promise.all([endClients(), discardDirectory(daemon), syslog.remove()]);
}
