// The links that put opd-sudo in sudo's place. /usr/local/bin comes before /usr/bin in the usual PATHs.

import { lstatSync, mkdirSync, readlinkSync, symlinkSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { PACKAGE } from "./program-files.ts";

const FOLDER = "/usr/local/bin";
export const SUDO_CLIENT = join(PACKAGE, "dist/bin/opd-sudo");
export const SUDO_LINKS = ["sudo", "sudoedit"].map((name) => join(FOLDER, name));

/** A link is `stale` if it leads to the opd-sudo of another installation, or of one that has gone. */
export function stateOf(link: string): "missing" | "ours" | "stale" | "foreign" {
  const stats = lstatSync(link, { throwIfNoEntry: false });
  if (!stats) return "missing";
  const target = stats.isSymbolicLink() ? readlinkSync(link) : "";
  return target === SUDO_CLIENT ? "ours" : basename(target) === basename(SUDO_CLIENT) ? "stale" : "foreign";
}

export function refuseForeignLinks(): void {
  const foreign = SUDO_LINKS.find((link) => stateOf(link) === "foreign");
  if (foreign) throw new Error(`${foreign} is another program, so nothing was changed; move it away first`);
}

export function makeSudoLinks(did: (step: string) => void): void {
  mkdirSync(FOLDER, { recursive: true });
  for (const link of SUDO_LINKS) {
    const state = stateOf(link);
    if (state === "ours") continue;
    if (state === "stale") unlinkSync(link);
    symlinkSync(SUDO_CLIENT, link);
    did(`linked ${link} to ${SUDO_CLIENT}`);
  }
}

/** Gives those that it removed. */
export function removeSudoLinks(): string[] {
  const links = SUDO_LINKS.filter((link) => ["ours", "stale"].includes(stateOf(link)));
  for (const link of links) unlinkSync(link);
  return links;
}
