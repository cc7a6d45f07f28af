import { copyFileSync, existsSync } from "node:fs";
import { writeFile } from "./files.ts";

export const MODULE = "/run/project/dist/native/libnss_opd.so.2";
export const INSTALLED = "/usr/lib/libnss_opd.so.2";

/** Installs libnss_opd, and has the C library ask these sources about accounts. */
export function useSources(sources = "files opd"): void {
  if (!existsSync(INSTALLED)) copyFileSync(MODULE, INSTALLED);
  const lines = ["passwd", "group", "shadow", "netgroup"].map((database) => `${database}: ${sources}\n`);
  writeFile("/etc/nsswitch.conf", `${lines.join("")}hosts: files\n`);
}
