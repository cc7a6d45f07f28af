import { readFileSync } from "node:fs";
import { codeOf, messageOf } from "../system/errors.ts";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder; name a file",
  EACCES: "you may not read it",
};

/** A file that was named on the command line. */
export function readInput(path: string, mendIfMissing?: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const mend = mendIfMissing && codeOf(error) === "ENOENT" ? `; ${mendIfMissing}` : "";
    throw new Error(`cannot read ${path}: ${CAUSES[codeOf(error) ?? ""] ?? messageOf(error)}${mend}`);
  }
}
