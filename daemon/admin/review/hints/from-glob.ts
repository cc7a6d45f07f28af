// Reads a shell's wildcards. What comes out matches nothing that the shell's reading would not.

import { matches, readPattern } from "../../../../policy/pattern/pattern.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { isBracket, unitsOf } from "./units.ts";

/** The character that a wildcard does not cross: `/` in an argument, `@` in a name that may have a host. */
export type Boundary = "/" | "@" | "";

const PLAIN = /^[\w@=:-]$/;
/** Its negation, a leading dash, the members and a trailing dash. `[!-~]` is a range, and not among these. */
const SIMPLE_BRACKET = /^\[([!^]?)(-(?=[\w.\]]))?((?:\w-\w|[\w./]|\[:[a-z]+:\])*)(-?)\]$/;
/** Marks of a regular expression. Beside a wildcard, they leave the meaning open. */
const MIXED = /[(){}|$]|(?<!\[)\^|[.\]]\+|\[\^[^\]]*\][*?]|\\[^.*,]/;

/** Whether a `*`, `?` or `[!` stands where only the shell's reading is of any use. */
export function isGlob(units: readonly string[]): boolean {
  return units.some((unit, at) => {
    if (unit.startsWith("[!")) return unit !== "[!]" && SIMPLE_BRACKET.test(unit);
    if (unit !== "*" && unit !== "?") return false;
    const [earlier = "", before = ""] = [units[at - 2], units[at - 1]];
    if (before === "" || before === "|") return true;
    if (unit === "*") return before === "/" || (/^[A-Za-z_@=:-]$/.test(before) && PLAIN.test(earlier));
    const isQuery = /^\w+=/.test(units.slice(at + 1, at + 32).join(""));
    return before === "?" || (units[0] === "/" && PLAIN.test(before) && !isQuery);
  });
}

/**
 * The same in both dialects, or undefined if there is no safe pattern. As in the shell, a wildcard in an argument takes
 * no leading dot. Nor does it start an option, or make `..`.
 */
export function fromGlob(glob: string, boundary: Boundary): string | undefined {
  if (MIXED.test(glob)) return undefined;
  const units = unitsOf(glob).filter((unit, at, all) => unit !== "*" || all[at - 1] !== "*");
  const components = [""];
  for (const [at, unit] of units.entries()) {
    const leading = boundary !== "/" ? "" : at === 0 ? ".-" : units[at - 1] === "/" ? "." : "";
    const text = fromUnit(unit, boundary, leading);
    if (text === undefined) return undefined;
    components.push(unit === "/" ? "" : components.pop() + text);
  }
  const climbs = (component: string): boolean => component !== "\\.\\." && accepts(component, "..");
  return boundary === "/" && components.some(climbs) ? undefined : components.join("/");
}

/** `leading` is what a wildcard may not take at this place, apart from the boundary. */
function fromUnit(unit: string, boundary: Boundary, leading: string): string | undefined {
  const anyBut = (barred: string): string => (barred ? `[^${barred}]` : ".");
  if (unit === "?") return anyBut(boundary + leading);
  if (unit === "*") return `${leading && anyBut(boundary + leading)}${anyBut(boundary)}*`;
  if (isBracket(unit)) return fromBracket(unit, boundary + leading);
  if (unit === "[" || unit === "\\") return undefined;
  return unit === "." ? "\\." : unit === "+" ? "[+]" : unit;
}

function fromBracket(unit: string, barred: string): string | undefined {
  const [, negation, firstDash = "", members, lastDash = ""] = SIMPLE_BRACKET.exec(unit) ?? [];
  if (members === undefined || members + firstDash + lastDash === "") return undefined;
  if (!negation) return [...barred].some((byte) => byte !== "-" && accepts(unit, byte)) ? undefined : unit;
  const added = [...barred].filter((byte) => byte !== "-" && !members.includes(byte)).join("");
  return `[^${members}${added}${(firstDash + lastDash + barred).includes("-") ? "-" : ""}]`;
}

function accepts(source: string, text: string): boolean {
  const read = readPattern(source as Bytes, "basic");
  return read.kind === "pattern" && matches(read, text as Bytes);
}
