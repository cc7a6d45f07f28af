// auto.vol, the home maps, and other indirect automount maps.

import { readAddress } from "../../../../policy/gash/addresses.ts";
import { qualified } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { type Line, linesOf, type Place, type Report } from "./lines.ts";

export interface Location {
  readonly host: string;
  readonly path: string;
}

export interface Mount {
  readonly at: Place;
  readonly key: string;
  readonly options: string;
  /** With the key in place of each &, unless the key is *. */
  readonly locations: readonly Location[];
  /** GASH's home maps give this in place of locations. */
  readonly volume?: string;
}

export interface AutomountMap {
  readonly at: Place;
  readonly mounts: readonly Mount[];
  readonly includes: readonly { readonly at: Place; readonly name: string }[];
}

export function readAutomountMap(file: SourceFile, report: Report, domain: string): AutomountMap {
  const lines = linesOf(file, report, { hasTrailingComments: true, continuedBy: "backslash" });
  return {
    at: { file: shown(file.name) },
    mounts: lines.flatMap((line) => (line.text.startsWith("+") ? [] : (readMount(line, report, domain) ?? []))),
    includes: lines.flatMap(({ at, text }) =>
      text.startsWith("+") && report.accepts(at, "an include", "name", text.slice(1))
        ? { at, name: text.slice(1) }
        : [],
    ),
  };
}

function readMount({ at, text }: Line, report: Report, domain: string): Mount | undefined {
  const [key = "", ...words] = text.split(/\s+/);
  const what = shown(key);
  const [first = ""] = words;
  if (words.length === 1 && /^\w[^:]*$/.test(first)) return { at, key, options: "", locations: [], volume: first };
  const start = words.findIndex((word) => word.includes(":") || word.startsWith("/"));
  if (start < 0) return report.skip(at, what, "it has no location; write host:/path");
  const options = words
    .slice(0, start)
    .map((word) => word.replace(/^-/, ""))
    .join();
  const locations: Location[] = [];
  for (const word of words.slice(start)) {
    const [, hosts, written] = /^(\[[\da-f:.]+\]|[^:/]+):(\/.*)$/i.exec(word) ?? [];
    if (!hosts || !written) return report.skip(at, what, "only host:/path is taken, not a device or a multiple mount");
    const path = key === "*" ? written : written.replaceAll("&", () => key);
    if (path.split("/").includes("..")) return report.skip(at, what, "write its path with no ..");
    if (!report.accepts(at, what, "path", key === "*" ? path.replace(/&$/, "") : path)) return undefined;
    if (hosts.includes("(")) report.skip(at, `the weights of ${what}`, "its servers are kept in order");
    for (const host of hosts.split(",").map((one) => one.replace(/^\[|\]$|\(\d+\)$/g, "")))
      locations.push({ host: readAddress(host) ?? qualified(host, domain), path });
  }
  return report.accepts(at, what, "mount options", options) ? { at, key, options, locations } : undefined;
}
