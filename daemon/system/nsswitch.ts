import { readFileSync } from "node:fs";

export const NSSWITCH = "/etc/nsswitch.conf";

/** The services that the C library asks for a database, in order. Undefined if the file has no line for it. */
export function sourcesOf(database: "passwd" | "group" | "shadow" | "netgroup" | "initgroups"): string[] | undefined {
  let text: string;
  try {
    text = readFileSync(NSSWITCH, "latin1");
  } catch {
    return undefined;
  }
  const line = [...text.matchAll(new RegExp(`^[ \\t]*${database}[ \\t]*:([^#\\n]*)`, "gm"))].at(-1)?.[1];
  return line?.split(/\[[^[\]]*\]|\s/).filter(Boolean);
}
