import { readdirSync, readFileSync } from "node:fs";

function stat(pid: number): string[] {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, "latin1");
    return text.slice(text.lastIndexOf(")") + 2).split(" ");
  } catch {
    return [];
  }
}

/** The letter that ps would show, or undefined when there is no such process. */
export const stateOf = (pid: number) => stat(pid)[0];

export const isAlive = (pid: number) => !["Z", "X", undefined].includes(stateOf(pid));

export const descriptorCount = (pid: number) => readdirSync(`/proc/${pid}/fd`).length;

/** The live processes of this host with the word in their command line. */
export function processesWith(word: string): number[] {
  const commandLine = (pid: number) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "latin1");
    } catch {
      return "";
    }
  };
  return readdirSync("/proc")
    .map(Number)
    .filter((pid) => pid > 0 && commandLine(pid).includes(word));
}

/** Some may end by themselves meanwhile. */
export function killAll(pids: number[]): void {
  for (const pid of pids) {
    try {
      process.kill(pid, "SIGKILL");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
  }
}
