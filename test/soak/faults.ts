// What goes wrong during the soak. All of it happens on the throwaway host.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { LIMITS } from "../../daemon/system/limits.ts";
import type { Daemon } from "../host/daemon.ts";
import { STATE } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { killAll, processesWith } from "../host/processes.ts";
import type { Syslog } from "../host/syslog.ts";

export const STUCK_UID = 7999;

export function useSmallDisk(): void {
  mkdirSync(STATE, { recursive: true });
  execFileSync("mount", ["-t", "tmpfs", "-o", "size=128m,mode=700", "state", STATE]);
}

/** A name service that is silent about one uid for longer than the daemon waits. */
export function hangOneLookUp(): void {
  writeFile("/etc/nsswitch.conf", "passwd: files systemd\ngroup: files systemd\nshadow: files\n");
  mkdirSync("/run/systemd/userdb", { recursive: true });
  createServer((socket) =>
    socket
      .on("error", () => {})
      .on("data", (call) => {
        const delay = call.includes(`"uid":${STUCK_UID}`) ? 1000 * (LIMITS.decisionSeconds + 2) : 0;
        setTimeout(() => socket.write('{"error":"io.systemd.UserDatabase.NoRecordFound"}\0'), delay);
      }),
  ).listen({ path: "/run/systemd/userdb/stuck", readableAll: true, writableAll: true });
}

async function fillDisk(): Promise<void> {
  try {
    writeFileSync(`${STATE}/filler`, Buffer.alloc(128 << 20));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOSPC") throw error;
  }
  await sleep(1500);
  rmSync(`${STATE}/filler`);
}

export const residentMegabytes = (pid: number) =>
  Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;

/** `errors` collects what each daemon wrote to standard error, where records go while syslog is stalled. */
export function faultsFor(daemon: Daemon, syslog: Syslog, errors: string[]): Record<string, () => Promise<void>> {
  return {
    async "the daemon killed"() {
      const { output } = daemon;
      await daemon.stop("SIGKILL");
      await daemon.start();
      errors.push(output.stderr);
    },
    "the directory killed": async () => killAll(processesWith("opd-directory")),
    "launchers killed": async () => killAll(processesWith("launcher")),
    "the disk filled": fillDisk,
    async "syslog stalled"() {
      await syslog.stall();
      await sleep(2000);
      await syslog.start();
    },
  };
}
