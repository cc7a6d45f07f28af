// aliases_info: users, external users and lists.

import type { AliasRecord } from "../../../../policy/gash/model.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { fieldsIn, linesOf, type Place, type Report, wordsIn } from "./lines.ts";

/** Its other names are in lowercase. Nothing in it is checked yet but the code. */
export interface Alias extends AliasRecord {
  readonly at: Place;
}

/** As a mail server reads them: without comments, quotes and the person's name before `<address>`. */
export function targetsIn(text: string): string[] {
  const targets: string[] = [];
  let [target, depth] = ["", 0];
  // Commas inside quotes belong to a person's name, a command or a file's name.
  for (const [token] of text.matchAll(/"[^"]*"?|[(),]|[^"(),]+/g)) {
    if (token === "(") depth++;
    else if (depth > 0) depth -= Number(token === ")");
    else if (token !== ",") target += token;
    else {
      targets.push(target);
      target = "";
    }
  }
  // What follows a comment that is never closed is kept as written, so that it is reported.
  return [...[...targets, target].flatMap(addressesIn), ...(depth > 0 ? [text.slice(text.lastIndexOf("("))] : [])];
}

function addressesIn(written: string): string[] {
  const target = written.trim();
  if (/^"?([|/]|:include:)/i.test(target)) return [target];
  const bracketed = [...target.matchAll(/<([^<>]*)>/g)].map(([, address = ""]) => address.trim());
  const words = bracketed.length > 0 ? bracketed : [target];
  return words.map((word) => word.replace(/^"([^"]*)"/, "$1")).filter(Boolean);
}

export function readAliasesInfo(file: SourceFile, report: Report): Alias[] {
  return linesOf(file, report).flatMap(({ at, text }): Alias | [] => {
    const [head = "", second = "", third, ...rest] = fieldsIn(text);
    const coded = (code: string): string | null => (report.accepts(at, "an alias's code", "code", code) ? code : null);
    if (third === undefined || (head === "" && rest.length === 0))
      return report.error(at, "this is no alias; write user:names:targets or :code:list:targets") ?? [];
    if (head === "") {
      const targets = targetsIn(rest.join(":"));
      return { at, name: third, type: "list", code: coded(second), aliases: [], signature: null, targets };
    }
    const [, code, name = head] = /^<([^>]*)>\s*(.*)$/.exec(head) ?? [];
    const aliases = wordsIn(second.toLowerCase());
    const owner =
      code === undefined ? ({ type: "user", code: null } as const) : ({ type: "external", code: coded(code) } as const);
    return {
      at,
      name,
      ...owner,
      aliases,
      signature: aliases[0] ?? null,
      targets: targetsIn([third, ...rest].join(":")),
    };
  });
}
