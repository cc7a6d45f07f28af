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
