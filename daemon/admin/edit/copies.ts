// The private copies of `opd edit`. They are not under the state folder, which the directory's account owns.
import { createHash } from "node:crypto";
import { chmodSync, mkdirSync, openSync, readdirSync } from "node:fs";
import { basename } from "node:path";
import { native } from "../../../native/addon.ts";
import { describeProblem } from "../../../policy/text/problem.ts";
import { replaceFile } from "../../system/files/replace.ts";
import { examine } from "../../system/files/trust.ts";

const FOLDER = "/var/lib/opd-edit";
const COPY_NAME = /^\d{8}T\d{9}-[0-9a-f]{12}\.(access|conf)$/;

/** One lock for all files, since each is checked against the others. It is held until the process ends. */
export function lockPolicy(): void {
  mkdirSync(FOLDER, { recursive: true, mode: 0o700 });
  const folder = examine(FOLDER);
  if (folder.kind === "untrusted") throw new Error(describeProblem(folder.problem));
  chmodSync(FOLDER, 0o700);
  if (native.lock(openSync(`${FOLDER}/lock`, "w", 0o600)) < 0) {
    throw new Error("the policy is locked: another opd edit is running; try again when it has finished");
  }
}

/** Newest first. */
export function keptCopies(path: string): string[] {
  const folder = folderFor(path);
  const names = readdirSync(folder).filter((name) => COPY_NAME.test(name));
  return names.map((name) => `${folder}/${name}`).sort((a, b) => (a < b ? 1 : -1));
}

/** Its name says when it was made, and from what. */
export function newCopy(path: string, content: Buffer): string {
  const time = new Date().toISOString().replace(/[-:.Z]/g, "");
  const copy = `${folderFor(path)}/${time}-${digestOf(content)}.${path.endsWith(".conf") ? "conf" : "access"}`;
  replaceFile(copy, content, 0o600);
  return copy;
}

export function wasMadeFrom(copy: string, content: Buffer): boolean {
  return basename(copy).includes(digestOf(content));
}

export function digestOf(content: Buffer): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 12);
}

function folderFor(path: string): string {
  const folder = FOLDER + path.replace(/^\/etc/, "");
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}
