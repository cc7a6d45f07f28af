// An ordinary aliases file, and the signatures that an export writes beside it.

import { shown } from "../../../../policy/groups/names.ts";
import { isReservedName } from "../../../../policy/groups/reserved-names.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { type Alias, targetsIn } from "./aliases-info.ts";
import { linesOf, type Place, type Report, where } from "./lines.ts";

interface Definition {
  readonly at: Place;
  readonly name: string;
  targets: string[];
  readonly aliases: string[];
  signature?: string;
}

const ROLES = /^(postmaster|hostmaster|webmaster|abuse|security|noc|mailer-daemon)$/;

/** Such a mail name outlasts whoever reads it today, and certificate authorities take it as proof of owning the domain. */
export function isRoleName(name: string): boolean {
  return ROLES.test(name) || isReservedName(name);
}

/** The keys of `users` are in lowercase. A name that only leads to one user or list becomes another name of it. */
export function readAliases(
  file: SourceFile,
  signatures: SourceFile | undefined,
  users: ReadonlySet<string>,
  report: Report,
): Alias[] {
  const definitions = readDefinitions(file, report);
  const signed = signatures ? readSignatures(signatures, report) : new Map<string, never>();
  const moved = adoptGashSignatures(definitions, users);
  const targeted = new Set([...definitions.values()].flatMap(({ targets }) => targets.map((one) => one.toLowerCase())));
  for (const [key, definition] of [...definitions]) {
    const only = definition.targets.length === 1 ? (definition.targets[0]?.toLowerCase() ?? "") : "";
    const main = moved.get(only) ?? only;
    const standsAlone = users.has(key) || targeted.has(key) || signed.has(key);
    const isRole = isRoleName(key) && signed.get(main)?.signature !== key;
    if (standsAlone || isRole || !(users.has(main) || definitions.has(main))) continue;
    const owner = definitions.get(main) ?? { at: definition.at, name: main, targets: [], aliases: [] };
    definitions.set(main, owner).delete(key);
    owner.aliases.push(key);
  }
  for (const [key, { at, signature }] of signed) {
    const definition = definitions.get(key);
    if (definition?.aliases.includes(signature)) definition.signature = signature;
    else report.skip(at, `the signature of ${shown(key)}`, "the aliases file does not give it that name");
  }
  return [...definitions].map(([key, { signature = null, ...definition }]) => {
    const type = users.has(key) ? "user" : signature ? "external" : "list";
    return { ...definition, type, code: null, signature };
  });
}

function readDefinitions(file: SourceFile, report: Report): Map<string, Definition> {
  const definitions = new Map<string, Definition>();
  for (const { at, text } of linesOf(file, report, { continuedBy: "indent" })) {
    const [, written, rest = ""] = /^([^:]*):(.*)$/s.exec(text) ?? [];
    const name = written?.trim().replace(/^"(.*)"$/, "$1") ?? "";
    const first = definitions.get(name.toLowerCase());
    if (text.startsWith("+")) report.skip(at, "a + line", "it refers to NIS; import the map's own source");
    else if (!name) report.error(at, "this is no alias; write name: target, target");
    else if (first) report.skip(at, shown(name), `its first definition, at ${where(first.at)}, is the one that counts`);
    else definitions.set(name.toLowerCase(), { at, name, targets: targetsIn(rest.replace(/\s#.*/s, "")), aliases: [] });
  }
  return definitions;
}

function readSignatures(file: SourceFile, report: Report): Map<string, { at: Place; signature: string }> {
  return new Map(
    linesOf(file, report).flatMap(({ at, text }) => {
      const [, name, signature] = /^(\S+)\s+([^\s@]+)@\S+$/.exec(text.toLowerCase()) ?? [];
      if (name && signature) return [[name, { at, signature }] as const];
      return report.skip(at, "a signature", "write a name, and then its address") ?? [];
    }),
  );
}

/** GASH wrote `user: signature` and `signature: user@host`. Gives the user of each such signature. */
function adoptGashSignatures(definitions: Map<string, Definition>, users: ReadonlySet<string>): Map<string, string> {
  const moved = new Map<string, string>();
  for (const [key, definition] of definitions) {
    const signature = definition.targets.length === 1 ? (definition.targets[0]?.toLowerCase() ?? "") : "";
    const targets = users.has(key) && !users.has(signature) ? definitions.get(signature)?.targets : undefined;
    if (!targets?.some((target) => target.toLowerCase().startsWith(`${key}@`) || target === `\\${key}`)) continue;
    definitions.delete(signature);
    moved.set(signature, key);
    Object.assign(definition, { targets, signature, aliases: [signature] });
  }
  return moved;
}
