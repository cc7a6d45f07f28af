import { parseBracket } from "../../../../policy/pattern/bracket.ts";

const LONG_UNIT = /\\\{\d+(?:,\d*)?\\\}|\{\d+(?:,\d*)?\}|\\./sy;

/** Cuts a pattern into brackets, counts, escapes and single characters. A comma comes out escaped, fit for a list. */
export function unitsOf(source: string): string[] {
  const units: string[] = [];
  for (let at = 0; at < source.length; ) {
    const bracket = source[at] === "[" ? parseBracket(source, at) : undefined;
    LONG_UNIT.lastIndex = at;
    const unit =
      bracket?.kind === "parsed" ? source.slice(at, bracket.end) : (LONG_UNIT.exec(source)?.[0] ?? source.charAt(at));
    units.push(unit === "," ? "\\," : unit);
    at += unit.length;
  }
  return units;
}

export function isBracket(unit: string): boolean {
  return unit.length > 1 && unit.startsWith("[");
}
