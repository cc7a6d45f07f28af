// aliases_info: users, external users and lists.

import type { AliasRecord } from "../../../../policy/gash/model.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { fieldsIn, linesOf, type Place, type Report, wordsIn } from "./lines.ts";

/** Its other names are in lowercase. Nothing in it is checked yet but the code. */
export interface Alias extends AliasRecord {
  readonly at: Place;
}

/** Commas inside quotes belong to a command or a file's name. */
export function targetsIn(text: string): string[] {
  return (text.match(/(?:"[^"]*"?|[^,"])+/g) ?? []).map((target) => target.trim()).filter(Boolean);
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
