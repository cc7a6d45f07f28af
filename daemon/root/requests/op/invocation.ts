import { type Refusal, wrongUsage } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Answers } from "../../services/auth/challenge.ts";

export type Invocation =
  | { readonly kind: "run"; readonly mnemonic: Bytes; readonly args: readonly Bytes[]; readonly answers: Answers }
  | { readonly kind: "dry run"; readonly mnemonic: Bytes; readonly args: readonly Bytes[]; readonly asJson: boolean }
  | { readonly kind: "complete"; readonly words: readonly Bytes[] }
  | { readonly kind: "forget" }
  | { readonly kind: "list"; readonly asJson: boolean };

const OPTIONS = ["-l", "--list", "--json", "-n", "-S", "--dry-run"];

/** op's own command line. Options stop at the mnemonic. */
export function readInvocation(words: readonly Bytes[]): Invocation | Refusal {
  if (words[0] === "--complete") return { kind: "complete", words: words.slice(1) };
  if (words.length === 1 && words[0] === "-k") return { kind: "forget" };
  // op.conf allows mnemonics such as `-` and `--`.
  const firstOperand = words.findIndex((word) => !OPTIONS.includes(word));
  const options = firstOperand < 0 ? words : words.slice(0, firstOperand);
  const mnemonic = words[firstOperand];
  const has = (name: string): boolean => options.includes(name as Bytes);
  const asJson = has("--json");
  if (has("-l") || has("--list")) {
    return mnemonic === undefined ? { kind: "list", asJson } : wrongUsage("-l takes no mnemonic; see op --help");
  }
  if (has("--dry-run") && mnemonic !== undefined)
    return { kind: "dry run", mnemonic, args: words.slice(firstOperand + 1), asJson };
  if (asJson) return wrongUsage("--json goes with -l or --dry-run; see op --help");
  if (mnemonic === undefined) return wrongUsage("name a mnemonic; op -l lists yours");
  const answers = has("-n") ? "none" : has("-S") ? "stdin" : "terminal";
  return { kind: "run", mnemonic, args: words.slice(firstOperand + 1), answers };
}
