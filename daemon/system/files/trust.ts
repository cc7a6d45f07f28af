import { type BigIntStats, lstatSync, readlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { bytesOf } from "../../../policy/text/bytes.ts";
import { quoted } from "../../../policy/text/printable.ts";
import type { Problem } from "../../../policy/text/problem.ts";
import { codeOf, messageOf } from "../errors.ts";

export interface Untrusted {
  readonly kind: "untrusted";
  readonly problem: Problem;
}

export type Examined =
  | { readonly kind: "trusted"; readonly realPath: string; readonly stats: BigIntStats }
  | { readonly kind: "missing" }
  | Untrusted;

const MOST_LINKS = 40;

/**
 * Trusts a path only if nobody but root can change it, any folder above it, or any link on the way. Paths that are
 * examined at one moment can share `passed`, so that a folder above them all is looked at once.
 */
export function examine(path: string, passed: Set<string> = new Set()): Examined {
  const ahead = path.split("/").filter(Boolean).reverse();
  let at = "/";
  let links = 0;
  try {
    for (;;) {
      while (ahead.length > 0 && passed.has(at)) at = join(at, ahead.pop() ?? "");
      const stats = lstatSync(at, { bigint: true, throwIfNoEntry: false });
      if (!stats) return { kind: "missing" };
      if (stats.isSymbolicLink()) {
        if (++links > MOST_LINKS) return untrusted(path, "its symbolic links form a loop", "point it at a file");
        const target = readlinkSync(at);
        ahead.push(...target.split("/").filter(Boolean).reverse());
        at = target.startsWith("/") ? "/" : dirname(at);
        continue;
      }
      if (stats.uid !== 0n || stats.mode & 0o022n) return changeable(path, quoted(bytesOf(at)), stats);
      passed.add(at);
      if (ahead.length === 0) return { kind: "trusted", realPath: at, stats };
    }
  } catch (error) {
    return unreadable(path, error);
  }
}

function changeable(path: string, name: string, { uid }: BigIntStats): Untrusted {
  return uid === 0n
    ? untrusted(path, `others than root can write ${name}`, `chmod go-w ${name}`)
    : untrusted(path, `${name} is not owned by root`, `chown root ${name}`);
}

export function untrusted(path: string, why: string, mend: string): Untrusted {
  return { kind: "untrusted", problem: { severity: "error", file: path, message: `not used: ${why}`, mend } };
}

export function unreadable(path: string, error: unknown): Untrusted {
  const mend = codeOf(error) === "EACCES" ? "run this as root" : "check that it is a readable file";
  return untrusted(path, messageOf(error), mend);
}
