import { isBracket } from "./units.ts";

/** The character that a wildcard does not cross: `/` in an argument, `@` in a name that may have a host. */
export type Boundary = "/" | "@" | undefined;

const PLAIN = /^[\w@=:-]$/;

/** Whether a `*` or `?` stands where only the shell's reading is of any use. */
export function isGlob(units: readonly string[]): boolean {
  return units.some((unit, at) => {
    if (unit !== "*" && unit !== "?") return false;
    const [earlier = "", before = ""] = [units[at - 2], units[at - 1]];
    if (before === "" || before === "|") return true;
    if (unit === "*") return before === "/" || (/^[A-Za-z_@=:-]$/.test(before) && PLAIN.test(earlier));
    const isQuery = /^\w+=/.test(units.slice(at + 1, at + 32).join(""));
    return before === "?" || (units[0] === "/" && PLAIN.test(before) && !isQuery);
  });
}

/** The same in both dialects. As in the shell, a wildcard takes no leading dot. Nor does it start an option. */
export function fromGlob(units: readonly string[], boundary: Boundary): string[] {
  if (units.length === 1 && units[0] === "*") return [".", "*"];
  return units.flatMap((unit, at) => {
    const [before = "", after = ""] = [units[at - 1], units[at + 1]];
    if (unit === ".") return after === "*" && before !== "*" ? unit : "\\.";
    if (isBracket(unit)) return unit.replace(/^\[!/, "[^");
    const isRepeat =
      isBracket(before) || /^\\?\)$/.test(before) || (unit === "*" && before === "." && units[at - 2] !== "*");
    if ((unit !== "*" && unit !== "?") || isRepeat) return unit;
    if (unit === "*" && before === "*") return [];
    const any = boundary ? `[^${boundary}]` : ".";
    const first = boundary !== "/" ? undefined : before === "/" ? "[^/.]" : /^\|?$/.test(before) ? "[^/.-]" : undefined;
    if (unit === "?") return first ?? any;
    return first ? [first, any, "*"] : [any, "*"];
  });
}
