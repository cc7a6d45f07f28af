// Parts of the daemon that only some hosts use. They come in long after the start, when the files may have changed.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { messageOf } from "./errors.ts";
import { examine } from "./files/trust.ts";
import { builtFile } from "./programs.ts";

/** It holds all that a part can import and the daemon has not loaded at its start. */
const BUNDLE = builtFile("daemon/bundle");

const parts: (() => Promise<unknown>)[] = [];
/** Of the code that the daemon started with. A one-shot tool has none, and just imports. */
let pinned: string | undefined;

/** Gives a function that loads the part at its first call. If that fails, so does every later call. */
export function whenNeeded<Part>(name: string, importPart: () => Promise<Part>): () => Promise<Part> {
  let loading: Promise<Part> | undefined;
  function part(): Promise<Part> {
    loading ??= load(importPart).catch((error) => {
      throw new Error(`opd cannot load its code for ${name}: ${messageOf(error)}; root has to restart opd`);
    });
    return loading;
  }
  parts.push(part);
  return part;
}

/** For the daemon's start. Where others than root can change the files, as in a checkout, nothing is left for later. */
export async function pinProgram(): Promise<void> {
  if (areRootsAlone(programFiles())) pinned = digestOf(programFiles());
  else for (const part of parts) await part();
}

async function load<Part>(importPart: () => Promise<Part>): Promise<Part> {
  if (pinned === undefined) return importPart();
  if (!areRootsAlone(programFiles())) throw new Error("others than root can change its files (see `opd doctor`)");
  demandSameVersion();
  const part = await importPart();
  demandSameVersion(); // an upgrade may have begun meanwhile
  return part;
}

function demandSameVersion(): void {
  if (digestOf(programFiles()) !== pinned) throw new Error("its files have been replaced since it started");
}

function programFiles(): string[] {
  return readdirSync(BUNDLE)
    .filter((name) => name.endsWith(".js"))
    .sort()
    .map((name) => `${BUNDLE}/${name}`);
}

function areRootsAlone(files: readonly string[]): boolean {
  const passed = new Set<string>();
  return files.every((file) => examine(file, passed).kind === "trusted");
}

/** By content, so that installing the same version again changes nothing. */
function digestOf(files: readonly string[]): string {
  const hash = createHash("sha256");
  for (const file of files) hash.update(`${file}\0`).update(readFileSync(file));
  return hash.digest("hex");
}
