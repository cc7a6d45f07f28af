// What runs under ANY: the command that the caller names, or the target's login shell.

import { basename } from "node:path";
import type { Identity } from "../../../../policy/identity.ts";
import { SAFE_PATH } from "../../../../policy/op/basic-environment.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import type { Target } from "./target.ts";

/** Gives the first of the paths that is a program which this identity could run, or a folder which it could enter. */
export type Search = (paths: readonly Bytes[], kind: "program" | "folder", who: Identity) => Promise<Bytes | undefined>;

export interface Start {
  readonly argv: readonly Bytes[];
  /** Undefined: the caller's. */
  readonly folder: Bytes | undefined;
  /** The program's `$0`, if that is not its path. */
  readonly calledAs?: Bytes;
}

export async function namedCommand(
  search: Search,
  rule: Rule,
  target: Target,
  [name = "" as Bytes, ...args]: readonly Bytes[],
  callersFolder: Bytes | undefined,
): Promise<Start | Refusal> {
  const running = (program: string): Start => ({ argv: [program as Bytes, ...args], folder: rule.dir });
  // Root does not look at a path of the caller's choice. The launcher tries it, once it is the target.
  if (name.startsWith("/") || (name.includes("/") && rule.dir === undefined)) return running(name);
  if (name.includes("/")) {
    return callersFolder?.startsWith("/")
      ? running(`${callersFolder}/${name}`)
      : refusal(`your working directory has no path to put before ${excerpt(name)}; give the full path`);
  }
  const variable = rule.environment.get("PATH" as Bytes);
  const paths = placesOf(name, variable?.kind === "set" ? variable.value : SAFE_PATH);
  const program = await search(paths, "program", target);
  return program ? running(program) : { ...refusal(`${excerpt(name)}: command not found`), status: 127 };
}

/** Where a PATH might have a program. Relative folders do not count. */
export function placesOf(name: Bytes, path: string): Bytes[] {
  return path
    .split(":")
    .filter((folder) => folder.startsWith("/"))
    .map((folder) => `${folder.replace(/\/$/, "")}/${name}` as Bytes);
}

export async function loginShell(
  search: Search,
  rule: Rule,
  target: Target,
  words: readonly Bytes[],
): Promise<Start | Refusal> {
  const { user, uid } = target;
  if (!user) return refusal(`uid ${uid} has no account, so it has no login shell`);
  const shell = user.shell || "/bin/sh";
  if (!shell.startsWith("/")) return refusal(`the shell of ${excerpt(user.name)} is not an absolute path`);
  const folder =
    rule.dir ?? (await search(user.home.startsWith("/") ? [user.home] : [], "folder", target)) ?? ("/" as Bytes);
  const name = basename(shell);
  // With a command, some builds of bash read no profile for the dash alone.
  const flags = name === "bash" && words.length > 0 ? ["--login"] : [];
  return { argv: [shell, ...flags, ...shellArguments(words)] as Bytes[], folder, calledAs: `-${name}` as Bytes };
}

/** What makes a shell run these words, if there are any. */
export function shellArguments(words: readonly Bytes[]): Bytes[] {
  return (words.length > 0 ? ["-c", words.map(forShell).join(" ")] : []) as Bytes[];
}

/** Each word stays one word. As under `sudo -i`, the shell still expands `$NAME`. */
function forShell(word: Bytes): string {
  return word.replace(/[^\w$\x80-\xff-]/g, (byte) => (byte === "\n" ? "'\n'" : `\\${byte}`)) || "''";
}
