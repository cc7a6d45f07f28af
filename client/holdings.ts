// Who has what, in words that the page and grpadmin share.
import type { Holding, Time } from "../daemon/wire/operations.ts";

/** With its headings, for a spreadsheet. */
export function holdingRows(holdings: readonly Holding[], spellEnd: (end: Time) => string = String): string[][] {
  return [
    ["who", "full name", "status", "kind", "name", "through", "scope", "until", "terms", "opens"],
    ...holdings.map(({ who, fullName, active, kind, name, through, scope, until, terms, opens }) => [
      who,
      fullName,
      active ? "active" : "inactive",
      kind,
      name,
      through.join(", "),
      scope ?? "",
      until ? spellEnd(until) : "",
      terms,
      opens.join(", "),
    ]),
  ];
}
