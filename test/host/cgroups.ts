import { mkdirSync, readFileSync, rmdirSync } from "node:fs";
import { onTestFinished } from "vitest";
import { until } from "./until.ts";

let made = 0;

/**
 * Makes a cgroup below our own in the unified hierarchy and in version 1's `pids`, whichever are mounted, until the
 * test ends. A process started `through` the result is in all of them.
 */
export function makeCgroups(): { name: string; through: string[] } {
  const name = `${process.env.OPD_THROWAWAY_HOST}-${made++}`;
  const own = readFileSync("/proc/self/cgroup", "utf8");
  const mounts = readFileSync("/proc/self/mounts", "utf8");
  const hierarchies = [
    [/^\S+ (\S+) cgroup2 rw/m, /^0::(.*)/m],
    [/^\S+ (\S+) cgroup rw\S*,pids/m, /^\d+:pids:(.*)/m],
  ] as const;
  const folders = hierarchies.flatMap(([mountLine, ownLine]) => {
    const mount = mountLine.exec(mounts);
    return mount ? [`${mount[1]}${ownLine.exec(own)?.[1]}/${name}`] : [];
  });
  if (folders.length === 0) throw new Error("no cgroup hierarchy is mounted for writing");
  for (const folder of folders) {
    mkdirSync(folder);
    onTestFinished(async () => {
      await until(`${folder} to empty`, () => readFileSync(`${folder}/cgroup.procs`, "utf8") === "");
      rmdirSync(folder);
    });
  }
  const join = folders.map((folder) => `echo $$ >'${folder}/cgroup.procs'`).join(" && ");
  return { name, through: ["sh", "-c", `${join} && exec "$@"`, "sh"] };
}
