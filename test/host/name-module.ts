import { copyFileSync, existsSync } from "node:fs";
import { writeFile } from "./files.ts";

export const MODULE = "/run/project/dist/native/libnss_opd.so.2";
const INSTALLED = "/usr/lib/libnss_opd.so.2";

/** Installs libnss_opd, and has the C library ask these sources about accounts. */
export function useSources(sources = "files opd"): void {
  // Writing over a library would crash the programs that have loaded it.
  if (!existsSync(INSTALLED)) copyFileSync(MODULE, INSTALLED);
  const lines = ["passwd", "group", "shadow", "netgroup"].map((database) => `${database}: ${sources}\n`);
  writeFile("/etc/nsswitch.conf", `${lines.join("")}hosts: files\n`);
}
