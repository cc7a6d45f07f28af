// How two commands of sudoers relate. In doubt they meet, and neither covers the other.
import type { Command } from "../read/syntax.ts";
import { globsMeet, hasWildcard } from "./glob.ts";
import type { Host } from "./host.ts";

export function commandName({ kind, path, words }: Command): string {
  return [kind === "edit" ? "sudoedit" : path, ...(words?.length === 0 ? ['""'] : (words ?? []))].join(" ");
}

export function isRegular({ path, words }: Command): boolean {
  return path.startsWith("^") || words?.[0]?.startsWith("^") === true;
}

/** ALL is any program, and the editing of any file. From here on, "all" is only the first of these. */
export function partsOf(command: Command): Command[] {
  return command.kind === "all" ? [command, { ...command, kind: "edit" }] : [command];
}

function runsProgram({ kind }: Command): boolean {
  return kind === "all" || kind === "program";
}

/** Whether one call may match both. */
export function commandsMeet(a: Command, b: Command, host: Host): boolean {
  if (a.path.startsWith("^") || b.path.startsWith("^")) return true;
  if (a.kind === "all" || b.kind === "all") return runsProgram(a) && runsProgram(b);
  if (a.kind !== b.kind || (a.kind === "program" && !programsMeet(a.path, b.path, host))) return false;
  if (!a.words || !b.words || isRegular(a) || isRegular(b)) return true;
  // sudo matches the arguments as one string.
  return globsMeet(a.words.join(" "), b.words.join(" "));
}

/** Whether every call that matches the second matches the first. */
export function commandCovers(wide: Command, narrow: Command): boolean {
  if (wide.hasDigest) return false;
  if (wide.kind === "all") return runsProgram(narrow);
  if (wide.kind !== narrow.kind || (wide.kind === "program" && wide.path !== narrow.path)) return false;
  return !wide.words || JSON.stringify(wide.words) === JSON.stringify(narrow.words);
}

/** To sudo, two paths are one program if they end in the same name and lead to the same file. */
function programsMeet(one: string, other: string, host: Host): boolean {
  const [[folder, name], [otherFolder, otherName]] = [splitPath(one), splitPath(other)];
  if (!globsMeet(name, otherName)) return false;
  const shared = [name, otherName].find((candidate) => !hasWildcard(candidate));
  if (shared === undefined || hasWildcard(folder) || hasWildcard(otherFolder)) return true;
  const idOf = (path: string): string => host.fileId(path) ?? path.replace(/^\/usr\//, "/");
  return idOf(folder) === idOf(otherFolder) || idOf(folder + shared) === idOf(otherFolder + shared);
}

/** A folder stands for every program in it. */
export function splitPath(path: string): [folder: string, name: string] {
  const end = path.lastIndexOf("/") + 1;
  return [path.slice(0, end), path.slice(end) || "*"];
}
