// Finds the few commands that may meet a given one, so that a long file is not compared pair by pair.
import type { Command } from "../read/syntax.ts";
import { isRegular, splitPath } from "./commands.ts";

const LONGEST_START = 100;

/** The function that it gives lists, in order, the position of each command that may meet one, and perhaps others. */
export function commandIndex(commands: readonly Command[]): (command: Command) => number[] {
  const [equal, longer] = [new Map<string, number[]>(), new Map<string, number[]>()];
  const add = (map: Map<string, number[]>, key: string, at: number): void => {
    if (!map.get(key)?.push(at)) map.set(key, [at]);
  };
  for (const [at, start] of commands.map(fixedStart).entries()) {
    add(equal, start, at);
    for (const prefix of prefixesOf(start)) add(longer, prefix, at);
  }
  return (command) => {
    const start = fixedStart(command);
    const shorter = prefixesOf(start).flatMap((prefix) => equal.get(prefix) ?? []);
    return shorter.concat(equal.get(start) ?? [], longer.get(start) ?? []).sort((a, b) => a - b);
  };
}

/** How every call that matches starts. Two commands meet only if the start of one begins that of the other. */
export function fixedStart(command: Command): string {
  const { kind, path, words } = command;
  if (path.startsWith("^")) return "";
  if (kind === "all") return "program\n";
  const name = kind === "program" ? splitPath(path)[1] : "";
  const rest = !words || isRegular(command) ? "*" : words.join(" ");
  return `${kind}\n${name}\n${rest}\n`.replace(/[*?[\\].*/s, "").slice(0, LONGEST_START);
}

function prefixesOf(text: string): string[] {
  return Array.from({ length: text.length }, (_, length) => text.slice(0, length));
}
