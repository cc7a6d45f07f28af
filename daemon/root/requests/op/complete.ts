import type { Rule } from "../../../../policy/op/rule.ts";
import { readWishes } from "../../../../policy/op/wishes.ts";
import { type Bytes, textOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";

/** For a shell's Tab key: what may follow these words, one on a line. The rules are those that the caller may use. */
export function completions(rules: readonly Rule[], before: readonly Bytes[]): string {
  const words = candidates(rules, before);
  // A word that would have to be escaped is left out, since its escaped form is not the word.
  const plain = words.filter((word) => word !== "" && printable(word) === textOf(word));
  return plain.map((word) => `${textOf(word)}\n`).join("");
}

function candidates(rules: readonly Rule[], before: readonly Bytes[]): Bytes[] {
  const find = (mnemonic: Bytes | undefined): Rule | undefined => rules.find((each) => each.mnemonic === mnemonic);
  const read = readWishes(before, ["-n", "-S", "--dry-run", "--json"], find(before[0])?.mnemonic);
  if ("reason" in read) return [...new Set(rules.flatMap((rule) => valuesOf(before.at(-1), rule)))];
  const [mnemonic, ...args] = read.operands;
  if (mnemonic === undefined) return rules.map((each) => each.mnemonic);
  const rule = find(mnemonic);
  return (rule?.arguments[args.length] ?? rule?.rest ?? []).flatMap(({ literal }) => literal ?? []);
}

function valuesOf(option: string | undefined, { targets, targetGroups }: Rule): Bytes[] {
  const users = option === "-u" || option === "--user" ? (targets?.users ?? []) : [];
  const groups = option === "-g" || option === "--group" ? targetGroups : [];
  return [...users, ...groups].flatMap(({ pattern: { literal } }) =>
    literal && !/^#?\d+$/.test(literal) ? literal : [],
  );
}
