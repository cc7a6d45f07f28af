// What other processes cost, from /proc.
import { readdirSync, readFileSync } from "node:fs";

export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** Processor time so far, of all their threads. Waiting for a core does not count. */
export function cpuMilliseconds(pids: number[]): number {
  const threads = pids.flatMap((pid) => readdirSync(`/proc/${pid}/task`).map((id) => `/proc/${pid}/task/${id}`));
  return sum(threads.map((thread) => Number.parseInt(readFileSync(`${thread}/schedstat`, "utf8"), 10))) / 1e6;
}

export function megabytesOf(pid: number, field: string, file = "status"): number {
  const kilobytes = new RegExp(`^${field}:\\s*(\\d+)`, "m").exec(readFileSync(`/proc/${pid}/${file}`, "utf8"))?.[1];
  return (Number(kilobytes) * 1024) / 1e6;
}

/** What one more such process would take: its share of the anonymous pages, and its page tables. */
export const ownMegabytes = (pid: number) => megabytesOf(pid, "Pss_Anon", "smaps_rollup") + megabytesOf(pid, "VmPTE");
