import { createReadStream, readdirSync } from "node:fs";
import { shown } from "../../policy/groups/names.ts";
import type { Session } from "./command.ts";
import { causeOf } from "./failure.ts";
import { UsageError } from "./usage-error.ts";

const MOST_MEBIBYTES = 256;

export interface Upload {
  readonly files: readonly { readonly name: string; readonly size: number }[];
  /** The files, one after the other. */
  readonly content: Buffer;
}

/** Reads the files with the caller's own rights. `-` is standard input. */
export async function readUpload(paths: readonly string[], session: Session): Promise<Upload> {
  if (paths.includes("-") && session.source !== "arguments") {
    throw new UsageError("standard input holds the commands, so - cannot be read; name a file");
  }
  if (paths.indexOf("-") !== paths.lastIndexOf("-")) throw new UsageError("standard input can be read only once");
  const files: Upload["files"][number][] = [];
  const chunks: Buffer[] = [];
  let total = 0;
  for (const path of paths) {
    const before = total;
    try {
      for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
        total += chunk.length;
        if (total > MOST_MEBIBYTES * 2 ** 20) throw new Error(`at most ${MOST_MEBIBYTES} MiB can be sent at once`);
        chunks.push(chunk);
      }
    } catch (error) {
      throw new Error(`cannot read ${path === "-" ? "standard input" : shown(path)}: ${causeOf(error)}`);
    }
    files.push({ name: path === "-" ? "stdin" : path, size: total - before });
  }
  return { files, content: Buffer.concat(chunks) };
}

/** For completion. */
export function pathsBeside(prefix: string): string[] {
  const folder = prefix.slice(0, prefix.lastIndexOf("/") + 1);
  return readdirSync(folder || ".", { withFileTypes: true })
    .filter(({ name }) => /^[^\s'"\p{C}]+$/u.test(name) && (prefix !== folder || !name.startsWith(".")))
    .map((found) => `${folder}${found.name}${found.isDirectory() ? "/" : ""}`);
}
