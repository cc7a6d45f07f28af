import { basename } from "node:path";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Finding } from "../lint/finding.ts";
import { fromGlob } from "./from-glob.ts";
import { unitsOf } from "./units.ts";
import { optionText, type WrittenFile } from "./written.ts";

const SETTING = /^(?:Defaults(?:[:@>!]|\s+[^\s/])|(?:User|Runas|Host|Cmnd|Cmd)_Alias\s|@include)/;
const GRANT =
  /^([%+]?[\w.-]+(?:\s*,\s*[%+]?[\w.-]+)*)\s+([\w.-]+)\s*=\s*(?=[(/A-Z])(?:\(([^)]*)\)\s*)?((?:[A-Z_]+:\s*)*)(.*)$/;
const OPTION_OR_DEFAULT = /^DEFAULT\s|;/;
const FORM = "write an entry for each command, as in: MNEMONIC /full/path WORDS; users=NAME groups=NAME";

export function sudoersHints({ path, lines }: WrittenFile): Finding[] {
  return lines.flatMap((text, index) => {
    const common = { code: "other-format", place: { file: path, line: index + 1, column: 1 } } as const;
    const message = "this looks like a line of sudoers, which op does not read";
    if (SETTING.test(text))
      return { ...common, message, mend: "remove it; shared options go in DEFAULT, and lists of users in a group" };
    const grant = OPTION_OR_DEFAULT.test(text) ? null : GRANT.exec(text.split(" #", 1).join().trimEnd());
    if (!grant) return [];
    const entries = entriesFor(grant);
    if (!entries) return { ...common, message, mend: FORM };
    return entries.map((entry) => ({ ...common, message, mend: `write ${printable(entry as Bytes)}` }));
  });
}

/** Undefined for what takes more than this line to understand, or what an entry would not hold to: aliases, hosts, `!`. */
function entriesFor([, who = "", host, runAs = "", tags = "", list = ""]: RegExpExecArray): string[] | undefined {
  const names = who.split(/\s*,\s*/);
  const commands = list.split(",").map((command) => command.trim().split(/\s+/));
  const [, target = "", group] = /^\s*(ALL|[a-z_][\w-]*|)\s*(?::\s*(ALL|root)\s*)?$/.exec(runAs) ?? [undefined, "?"];
  const isPlain =
    host === "ALL" &&
    target !== "?" &&
    !(group && !target) &&
    /^(?:(?:NO)?PASSWD:\s*)?$/.test(tags) &&
    !names.some((name) => /^(?!ALL$)[A-Z][A-Z\d_]*$/.test(name)) &&
    commands.every(
      ([program = "", ...words]) =>
        /^\/[\w./+-]*\w$/.test(program) && words.every((word) => /^(?:""|[\w@%+=./*?[\]-]+)$/.test(word)),
    );
  if (!isPlain) return undefined;

  const marked = (mark: string): string[] => names.filter((name) => name.startsWith(mark)).map((name) => name.slice(1));
  const literal = (name: string): string => (name === "ALL" ? ".*" : name.replaceAll(".", "\\."));
  const lists = {
    users: names.filter((name) => /^[^%+]/.test(name)).map(literal),
    groups: marked("%").map(literal),
    netgroups: marked("+"),
  };
  const options = [
    ...Object.entries(lists).flatMap(([key, elements]) => (elements.length > 0 ? optionText(key, elements) : [])),
    ...(/^(?:ALL|root|)$/.test(target) ? [] : [`uid=${target}`]),
    ...(tags.startsWith("NOPASSWD") ? [] : ["password"]),
    "environment=basic",
  ];
  return commands.map(([program = "", ...words], index) => {
    const patterns: string[] = [];
    const filled = words.map((word) => {
      if (!/[*?[]/.test(word)) return word;
      // In a glob, a * after a dot or a bracket is a wildcard too.
      const units = unitsOf(word.replaceAll(".", "\\.").replace(/\](?=[*?])/g, "]\0"));
      const pattern = fromGlob(units, "/").join("").replaceAll("\0", "").replaceAll("+", "[+]");
      patterns.push(optionText(`$${patterns.length + 1}`, [pattern]));
      return `$${patterns.length}`;
    });
    // In sudoers a bare program takes any arguments, and "" means none.
    const rest = words.length === 0 ? ["$*"] : filled.filter((word) => word !== '""');
    const mnemonic = basename(program).replace(/^[^A-Za-z\d]+|\+/g, "") + (commands.length > 1 ? `-${index + 1}` : "");
    return `${[mnemonic, program, ...rest].join(" ")}; ${[...options, ...patterns].join(" ")}`;
  });
}
