import { type BigIntStats, lstatSync, readlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { bytesOf } from "../../policy/bytes.ts";
import { quoted } from "../../policy/printable.ts";
import type { Problem } from "../../policy/problem.ts";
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

/** Trusts a path only if nobody but root can change it, any folder above it, or any link on the way. */
export function examine(path: string): Examined {
  const ahead = path.split("/").filter(Boolean).reverse();
  let at = "/";
  let links = 0;
  try {
    for (;;) {
      const stats = lstatSync(at, { bigint: true, throwIfNoEntry: false });
      if (!stats) return { kind: "missing" };
      if (stats.isSymbolicLink()) {
        if (++links > MOST_LINKS) return untrusted(path, "its symbolic links form a loop", "point it at a file");
        const target = readlinkSync(at);
        ahead.push(...target.split("/").filter(Boolean).reverse());
        at = target.startsWith("/") ? "/" : dirname(at);
        continue;
      }
      const name = quoted(bytesOf(at));
      if (stats.uid !== 0n) return untrusted(path, `${name} is not owned by root`, `chown root ${name}`);
      if (stats.mode & 0o022n) return untrusted(path, `others than root can write ${name}`, `chmod go-w ${name}`);
      const next = ahead.pop();
      if (next === undefined) return { kind: "trusted", realPath: at, stats };
      at = join(at, next);
    }
  } catch (error) {
    return unreadable(path, error);
  }
}

export function untrusted(path: string, why: string, mend: string): Untrusted {
  return { kind: "untrusted", problem: { severity: "error", file: path, message: `not used: ${why}`, mend } };
}

export function unreadable(path: string, error: unknown): Untrusted {
  const mend = codeOf(error) === "EACCES" ? "run this as root" : "check that it is a readable file";
  return untrusted(path, messageOf(error), mend);
}
