import { chmodSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

// Everything in the harness that changes the host imports this file.
if (!process.env.OPD_THROWAWAY_HOST) throw new Error("This rewrites /etc: run it with test/run or test/host/enter.");

/** Replaces a file in one step, making its folder if need be. */
export function writeFile(path: string, content: string | Uint8Array, mode = 0o644): string {
  const draft = join(dirname(path), `.${basename(path)}.new`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, content);
  chmodSync(draft, mode);
  renameSync(draft, path);
  return path;
}

export const writePolicy = (text: string | Uint8Array, path = "/etc/op.access") => writeFile(path, text, 0o600);

export const writeSettings = (toml: string) => writeFile("/etc/opd.toml", toml, 0o600);
