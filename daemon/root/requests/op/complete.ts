import type { Rule } from "../../../../policy/op/rule.ts";
import { type Bytes, textOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";

/** For a shell's Tab key: what may follow these words, one on a line. The rules are those that the caller may use. */
export function completions(rules: readonly Rule[], [mnemonic, ...args]: readonly Bytes[]): string {
  const rule = rules.find((each) => each.mnemonic === mnemonic);
  const choices = rule ? (rule.arguments[args.length] ?? rule.rest ?? []) : [];
  const words =
    mnemonic === undefined ? rules.map((each) => each.mnemonic) : choices.flatMap(({ literal }) => literal ?? []);
  // A word that would have to be escaped is left out, since its escaped form is not the word.
  const plain = words.filter((word) => word !== "" && printable(word) === textOf(word));
  return plain.map((word) => `${textOf(word)}\n`).join("");
}
