// Text from sudoers stays text in op.access.
import { looksLikeOption } from "../../../../policy/op/access/keywords.ts";
import { type Bytes, textOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";

/** An invisible character would be refused, or read as a blank. A last backslash would escape what follows. */
export function isSpellable(text: string): boolean {
  return printable(text as Bytes) === textOf(text as Bytes) && !text.endsWith("\\");
}

export function quotedIfNeeded(text: string): string {
  const isPlain = /^[^ "'#;]+$/.test(text) && !looksLikeOption(text) && text !== "password";
  return isPlain ? text : `"${text.replace(/["']/g, "\\$&")}"`;
}

/** Part of a word of the command, before its quotes. */
export function commandText(text: string): string {
  return text.replaceAll("$", "\\$");
}

/** The marks of an extended pattern need no brackets, but without them `opd check` would take them for a slip. */
export function literalPattern(text: string): string {
  return text.replace(/[.*[^$,\\|(+?{]/g, (character) =>
    "\\|(+?{".includes(character) ? `[${character}]` : `\\${character}`,
  );
}

/** In a list of names, a slash starts a date, and a first ! or % is a mark. */
export function namePattern(name: string): string {
  return literalPattern(name).replace(/\/|^[!%]/g, "[$&]");
}

export function listOption(key: string, elements: readonly string[]): string[] {
  return elements.length > 0 ? [`${key}=${[...new Set(elements)].map(quotedIfNeeded).join(",")}`] : [];
}
