import { readdir } from "node:fs/promises";
import { Ask, native } from "../../../../native/addon.ts";
import type { Gid } from "../../../../policy/ids.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { statusField } from "../../host/caller/process.ts";
import type { Pags } from "./pags.ts";

export interface Inhabitant {
  readonly pag: number;
  readonly pid: number;
  readonly uid: number;
  readonly name: Bytes;
}

/** The living processes that are in a PAG, among these or among all. */
export async function census(pags: Pags, among?: readonly number[]): Promise<Inhabitant[]> {
  const pids = among ?? (await readdir("/proc")).filter((name) => /^\d+$/.test(name)).map(Number);
  const statuses = await native.ask(pids.map((pid) => [Ask.readFile, -1, `/proc/${pid}/status`]));
  return pids.flatMap((pid, index) => {
    const status = statuses[index];
    if (typeof status !== "string" || statusField(status, "State").startsWith("Z")) return [];
    const numbers = (name: string): number[] => statusField(status, name).trim().split(/\s+/).map(Number);
    const pag = pags.carriedBy({ gid: numbers("Gid")[1] as Gid, groups: numbers("Groups") as Gid[] });
    const name = status.slice("Name:\t".length, status.indexOf("\n")) as Bytes;
    return pag === 0 ? [] : { pag, pid, uid: numbers("Uid")[0] ?? -1, name };
  });
}
