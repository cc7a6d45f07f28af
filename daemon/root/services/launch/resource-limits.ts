import { readFileSync } from "node:fs";
import type { ProcessFacts } from "../../host/caller/process.ts";

/** Soft and hard; undefined is unlimited. */
export type Limit = readonly [soft: bigint | undefined, hard: bigint | undefined];

const CAP_SYS_NICE = 1n << 23n;
const CAP_SYS_RESOURCE = 1n << 24n;
const MIB = 1024n * 1024n;
const UNLIMITED: Limit = [undefined, undefined];

/** From the text of /proc/PID/limits, whose rows are in the kernel's order. */
function parseLimits(text: string): Limit[] {
  const value = (word: string | undefined): bigint | undefined =>
    word === "unlimited" ? undefined : BigInt(word ?? "?");
  const rows = text.trimEnd().split("\n").slice(1);
  return rows.map((row) => row.slice(26).split(/ +/)).map(([soft, hard]) => [value(soft), value(hard)]);
}

/** The limits of a freshly booted system, so that neither the caller's nor the daemon's reach a command. */
export function cleanLimits(daemon: ProcessFacts): Limit[] {
  const setting = (name: string): bigint => BigInt(readFileSync(`/proc/sys/${name}`, "latin1").trim());
  const processes = setting("kernel/threads-max") / 2n;
  const clean: Limit[] = Object.values({
    cpu: UNLIMITED,
    fileSize: UNLIMITED,
    data: UNLIMITED,
    stack: [8n * MIB, undefined],
    core: [0n, undefined],
    residentSet: UNLIMITED,
    processes: [processes, processes],
    openFiles: [1024n, lower(524288n, setting("fs/nr_open"))],
    lockedMemory: [8n * MIB, 8n * MIB],
    addressSpace: UNLIMITED,
    fileLocks: UNLIMITED,
    pendingSignals: [processes, processes],
    messageQueues: [819200n, 819200n],
    nice: [0n, 0n],
    realtimePriority: [0n, 0n],
    realtimeTimeout: UNLIMITED,
  } satisfies Record<string, Limit>);
  return withinReach(clean, daemon);
}

export function limitsOf(caller: ProcessFacts, daemon: ProcessFacts): Limit[] {
  return withinReach(parseLimits(caller.limits), daemon);
}

/** In a container, root cannot lower a nice value. */
export function niceOf(caller: ProcessFacts, daemon: ProcessFacts): number {
  const mayLower = daemon.effectiveCapabilities & CAP_SYS_NICE && isInFirstUserNamespace(daemon);
  return mayLower ? caller.nice : Math.max(caller.nice, daemon.nice);
}

function withinReach(limits: Limit[], daemon: ProcessFacts): Limit[] {
  if (daemon.effectiveCapabilities & CAP_SYS_RESOURCE && isInFirstUserNamespace(daemon)) return limits;
  // In a container, root cannot raise a hard limit.
  const own = parseLimits(daemon.limits);
  return limits.map(([soft, hard], index) => [lower(soft, own[index]?.[1]), lower(hard, own[index]?.[1])]);
}

function isInFirstUserNamespace({ confinement: { userNamespace } }: ProcessFacts): boolean {
  return userNamespace === "" || userNamespace === "user:[4026531837]"; // the kernel fixes this number
}

function lower(a: bigint | undefined, b: bigint | undefined): bigint | undefined {
  return a === undefined || (b !== undefined && b < a) ? b : a;
}
