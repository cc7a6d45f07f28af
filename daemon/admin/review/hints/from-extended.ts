// Reads an extended pattern that was written where a basic one belongs.

import { isBracket } from "./units.ts";

const MOST_CHOICES = 64;
const COUNT = /^\{\d/;
const OPEN = /^\\?\($/;
const CLOSE = /^\\?\)$/;

/** Undefined when no list of basic patterns of a fair length says the same. */
type Choices = readonly string[] | undefined;

export function looksExtended(units: readonly string[]): boolean {
  const marksPattern =
    units.includes("(") && units.includes(")") && units.some((unit) => unit === "*" || isBracket(unit));
  return marksPattern || units.slice(1, -1).includes("|") || units.some((_, at) => repeatAt(units, at) !== undefined);
}

/** A group stays only where it is repeated, or where a later argument may refer to it. */
export function fromExtended(units: readonly string[], keepsGroups: boolean): Choices {
  let at = 0;
  const alternatives = (): Choices => {
    const branches = [sequence()];
    while (units[at] === "|") {
      at++;
      branches.push(sequence());
    }
    return branches.every((branch) => branch !== undefined) ? branches.flat() : undefined;
  };
  const sequence = (): Choices => {
    let texts: Choices = [""];
    while (at < units.length && units[at] !== "|" && !CLOSE.test(units[at] ?? "")) {
      const next = item();
      const fits: boolean = texts !== undefined && next !== undefined && texts.length * next.length <= MOST_CHOICES;
      texts = fits ? texts?.flatMap((text) => next?.map((more) => text + more) ?? []) : undefined;
    }
    return texts;
  };
  const item = (): Choices => {
    const unit = units[at++] ?? "";
    const isGroup = OPEN.test(unit);
    const body = isGroup ? alternatives() : [unit];
    if (isGroup && !CLOSE.test(units[at++] ?? "")) return undefined;
    const repeat = /^(?:\*$|\\\{)/.test(units[at] ?? "") ? units[at] : repeatAt(units, at);
    if (repeat) at++;
    if (!body || (repeat && body.length > 1 && repeat !== "\\{0,1\\}")) return undefined;
    const isKept = isGroup && (repeat !== undefined || keepsGroups);
    return body.map((text) => (isKept ? `\\(${text}\\)` : text) + (repeat ?? ""));
  };
  const choices = alternatives();
  return at === units.length ? choices : undefined;
}

/** The basic spelling of an extended repeat. The `+` of `g++`, `lost+found` and `[ug]+x` is a character. */
function repeatAt(units: readonly string[], at: number): string | undefined {
  const [before = "", unit = ""] = [units[at - 1], units[at]];
  if (/^[|(*+?]?$/.test(before)) return undefined;
  if (COUNT.test(unit)) return unit.replace(/[{}]/g, "\\$&");
  if (unit === "?") return /^\w+=/.test(units.slice(at + 1, at + 32).join("")) ? undefined : "\\{0,1\\}";
  if (unit !== "+" || /^\[[ugoa]+\]$/.test(before)) return undefined;
  const isLast = at === units.length - 1 && /^\w$/.test(before);
  return isLast || before === "." || isBracket(before) || CLOSE.test(before) ? "\\{1,\\}" : undefined;
}
