import type { Bytes } from "../../policy/bytes.ts";
import { type Refusal, wrongUsage } from "../../policy/refusal.ts";
import { excerpt } from "../../policy/text.ts";
import type { Answers } from "../auth/challenge.ts";

export type Invocation =
  | { readonly kind: "run"; readonly mnemonic: Bytes; readonly args: readonly Bytes[]; readonly answers: Answers }
  | { readonly kind: "complete"; readonly words: readonly Bytes[] }
  | { readonly kind: "list"; readonly asJson: boolean };

/** op's own command line. Options stop at the mnemonic. */
export function readInvocation(words: readonly Bytes[]): Invocation | Refusal {
  if (words[0] === "--complete") return { kind: "complete", words: words.slice(1) };
  const firstOperand = words.findIndex((word) => !word.startsWith("-"));
  const options = firstOperand < 0 ? words : words.slice(0, firstOperand);
  const unknown = options.find((option) => !["-l", "--list", "--json", "-n", "-S"].includes(option));
  if (unknown !== undefined) return wrongUsage(`unknown option ${excerpt(unknown)}; see op --help`);

  const mnemonic = words[firstOperand];
  const has = (name: string): boolean => options.includes(name as Bytes);
  const asJson = has("--json");
  if (has("-l") || has("--list")) {
    return mnemonic === undefined ? { kind: "list", asJson } : wrongUsage("-l takes no mnemonic; see op --help");
  }
  if (asJson) return wrongUsage("--json goes with -l; see op --help");
  if (mnemonic === undefined) return wrongUsage("name a mnemonic; op -l lists yours");
  const answers = has("-n") ? "none" : has("-S") ? "stdin" : "terminal";
  return { kind: "run", mnemonic, args: words.slice(firstOperand + 1), answers };
}
