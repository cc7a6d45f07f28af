// The daemon of one trial: its start, its clock, and the caps on its time and memory.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { megabytesOf } from "../bench/usage.ts";
import { resetAccounts } from "../host/accounts.ts";
import { Daemon } from "../host/daemon.ts";
import { directoryPid, discardDirectory } from "../host/directory.ts";
import { writeFile, writePolicy, writeSettings } from "../host/files.ts";
import { revision } from "../host/groups.ts";
import { isAlive, killAll } from "../host/processes.ts";
import { Syslog } from "../host/syslog.ts";
import { until } from "../host/until.ts";

export const daemon = new Daemon();
export const syslog = new Syslog();
/** The daemon and the directory. */
export const servers: number[] = [];

const CLOCK_FILE = "/run/skip-seconds";
const endings: (() => unknown)[] = [];

const childrenOf = (pid: number) =>
  (readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? []).map(Number);

await syslog.start();
const lasting = childrenOf(process.pid);

export const atEndOfTrial = (ending: () => unknown) => void endings.push(ending);

export async function startAfresh(): Promise<void> {
  for (const ending of endings.splice(0)) await ending();
  killAll(servers.splice(0));
  // What a trial that failed has left running.
  for (const pid of childrenOf(process.pid)) if (!lasting.includes(pid)) killAll([pid]);
  await discardDirectory(daemon);
  for (const path of ["/etc/op.access", "/etc/op.access.d", "/etc/op.conf", "/etc/op.d", "/etc/opd.toml"])
    rmSync(path, { recursive: true, force: true });
  resetAccounts();
  writePolicy(
    "DEFAULT users=.*\ntrue /usr/bin/true $*;\ncat /usr/bin/cat;\nsecret /usr/bin/true; password\n",
    "/etc/op.access.d/open.access",
  );
  writeSettings("[directory]\nidle_seconds = 0\n"); // so that one directory process is measured throughout
  await daemon.start({ env: { NODE_OPTIONS: "--import /run/project/test/limits/clock.js", CLOCK_FILE } });
  await revision();
  servers.push(daemon.pid, await directoryPid());
  syslog.clear();
}

/** Moves the daemon's clocks and timers on. */
export async function skip(seconds: number): Promise<void> {
  writeFile(CLOCK_FILE, String(seconds));
  process.kill(daemon.pid, "SIGUSR2");
  await until("the daemon's clock to move", () => !existsSync(CLOCK_FILE));
}

export interface Caps {
  seconds?: number;
  /** For the peak resident memory of the daemon, and of the directory. */
  megabytes?: number;
}

/** Fails as soon as a cap is passed or a server ends. Gives the work's note, and what was used. */
export async function withinCaps({ seconds = 60, megabytes = 400 }: Caps, work: () => Promise<unknown>) {
  const began = performance.now();
  function check(): string {
    if (!servers.every(isAlive)) throw new Error(`the daemon or the directory ended: ${daemon.stderr.slice(-1000)}`);
    const [elapsed, peaks] = [(performance.now() - began) / 1000, servers.map((pid) => megabytesOf(pid, "VmHWM"))];
    const used = `${elapsed.toFixed(1)} s, ${peaks.map(Math.round).join(" and ")} MB`;
    if (elapsed > seconds || Math.max(...peaks) > megabytes)
      throw new Error(`${used} is over the cap of ${seconds} s and ${megabytes} MB`);
    return used;
  }
  let timer: NodeJS.Timeout | undefined;
  const broken = new Promise((_, reject) => {
    timer = setInterval(() => Promise.resolve().then(check).catch(reject), 100);
  });
  const note = await Promise.race([work(), broken]).finally(() => clearInterval(timer));
  return [note, check()].filter(Boolean).join("; ");
}
