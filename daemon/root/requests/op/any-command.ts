// What runs under ANY: the command that the caller names, or the target's login shell.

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
  const folders = (variable?.kind === "set" ? variable.value : SAFE_PATH).split(":");
  const paths = folders
    .filter((folder) => folder.startsWith("/"))
    .map((folder) => `${folder.replace(/\/$/, "")}/${name}` as Bytes);
  const program = await search(paths, "program", target);
  return program ? running(program) : { ...refusal(`${excerpt(name)}: command not found`), status: 127 };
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
  const command = words.length > 0 ? ["-c", words.map(forShell).join(" ")] : [];
  return { argv: [shell, "-l", ...command] as Bytes[], folder };
}

/** Each word stays one word. As under `sudo -i`, the shell still expands `$NAME`. */
function forShell(word: Bytes): string {
  return word.replace(/[^\w$\x80-\xff-]/g, (byte) => (byte === "\n" ? "'\n'" : `\\${byte}`)) || "''";
}
