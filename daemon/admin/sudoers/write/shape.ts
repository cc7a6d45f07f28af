// A command of sudoers as the words of an entry.
import { readPattern } from "../../../../policy/pattern/pattern.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Command } from "../read/syntax.ts";
import { isRegular, splitPath } from "../weigh/commands.ts";
import { globsMeet, readGlob, type Unit } from "../weigh/glob.ts";
import { isSpellable, literalPattern } from "./spelling.ts";

/** With more than one text, or with a pattern, it is an argument of the entry. */
export type Slot =
  | { readonly kind: "texts"; readonly texts: readonly string[] }
  | { readonly kind: "pattern"; readonly pattern: string };

export interface Shape {
  readonly kind: "shape";
  /** The components of the program's path. */
  readonly program: readonly Slot[] | "ANY" | "EDIT";
  readonly words: readonly Slot[];
  readonly hasRest: boolean;
}

/** What a wildcard may take: anything in an argument, no slash in a file's path, nor a first dot in a program's. */
type Reach = "argument" | "file" | "program";

const ANYTHING: Slot = { kind: "pattern", pattern: ".*" };
const MOST_WORDS = 900;
const DOT_DOT = ["..", "../*", "*/..", "*/../*"];

export function shapeOf(command: Command): Shape | Refusal {
  const { kind, path, words } = command;
  if (kind === "all") return { kind: "shape", program: "ANY", words: [], hasRest: false };
  if (kind === "list") return refusal("only root may list what others may run");
  if (isRegular(command)) return refusal("regular expressions are not converted; write the entry's patterns yourself");
  if (kind === "edit") {
    if (words?.length === 0 || words?.some((word) => !word.startsWith("/"))) return refusal("EDIT needs full paths");
    return checked("EDIT", words?.map((word) => slotOf(word, "file")) ?? [ANYTHING], !words);
  }
  const program = splitPath(path).join("").split("/").slice(1);
  const hasRest = !words || words.at(-1) === "*";
  const fixed = (hasRest ? words?.slice(0, -1) : words) ?? [];
  // `foo *` matches only if something follows foo.
  const first = hasRest && fixed.length > 0 ? [ANYTHING] : [];
  return checked(
    program.map((name) => slotOf(name, "program")),
    [...fixed.map((word) => slotOf(word, "argument")), ...first],
    hasRest,
  );
}

/** Whether a wildcard that spanned arguments in sudo now covers one. */
export function isNarrowed({ kind, words = [] }: Command): boolean {
  const inner = words.at(-1) === "*" ? words.slice(0, -1) : words;
  return kind === "program" && inner.some((word) => readGlob(word)?.some((unit) => unit.kind === "star"));
}

function checked(
  program: readonly (Slot | undefined)[] | "EDIT",
  words: readonly (Slot | undefined)[],
  hasRest: boolean,
): Shape | Refusal {
  const isWhole = (slots: readonly (Slot | undefined)[]): slots is readonly Slot[] => !slots.includes(undefined);
  if (program.length + words.length > MOST_WORDS) return refusal("it has too many words");
  if (isWhole(words) && (program === "EDIT" || isWhole(program))) return { kind: "shape", program, words, hasRest };
  return refusal("it holds an invisible character, or a wildcard or backslash whose meaning is in doubt");
}

function slotOf(glob: string, reach: Reach): Slot | undefined {
  const units = isSpellable(glob) ? readGlob(glob) : undefined;
  if (!units) return undefined;
  if (units.every((unit) => unit.kind === "text")) {
    return { kind: "texts", texts: [units.map(({ text }) => text).join("")] };
  }
  const parts = units.map((unit, at) =>
    unit.kind === "star" && units[at - 1]?.kind === "star" ? "" : partOf(unit, reach, at),
  );
  if (parts.includes(undefined)) return undefined;
  // Only a pattern that can start with a slash refuses "..". This start matches nothing more, and makes it one.
  const needsGuard = reach === "argument" && !glob.startsWith("/") && DOT_DOT.some((path) => globsMeet(glob, path));
  const guard = needsGuard ? "/\\{0\\}" : "";
  const pattern = guard + parts.join("");
  return readPattern(pattern as Bytes).kind === "flaw" ? undefined : { kind: "pattern", pattern };
}

function partOf(unit: Unit, reach: Reach, at: number): string | undefined {
  if (unit.kind === "text") return literalPattern(unit.text);
  const barred = reach === "argument" ? "" : reach === "program" && at === 0 ? "./" : "/";
  if (unit.kind === "star") return { "": ".*", "/": "[^/]*", "./": "[^./][^/]*" }[barred];
  const taken = [...barred].filter((character) => unit.has(character)).join("");
  if (taken === "") return unit.body === "^" ? "." : `[${unit.body}]`;
  return /^\^(?!-)/.test(unit.body) ? `[^${taken}${unit.body.slice(1)}]` : undefined;
}
