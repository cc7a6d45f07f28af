import { readWishes, type Wishes } from "../../../../policy/op/wishes.ts";
import { type Refusal, wrongUsage } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Answers } from "../../services/auth/challenge.ts";

interface Call {
  readonly mnemonic: Bytes;
  readonly args: readonly Bytes[];
  readonly wishes: Wishes;
}

export type Invocation =
  | (Call & { readonly kind: "run"; readonly answers: Answers })
  | (Call & { readonly kind: "dry run"; readonly asJson: boolean })
  | { readonly kind: "complete"; readonly words: readonly Bytes[] }
  | { readonly kind: "forget" }
  | { readonly kind: "list"; readonly asJson: boolean };

/** op.conf allows any other word as a mnemonic: `-` and `--`, and also `-k` or `-u`. */
const RESERVED = ["-l", "--list", "--json", "-n", "-S", "--dry-run"];

/** The word that is either one of the other options or a mnemonic. Only the policy can say which. */
export function ambiguousWord(words: readonly Bytes[]): Bytes | undefined {
  const word = words.find((each) => !RESERVED.includes(each));
  return word?.startsWith("-") ? word : undefined;
}

/** op's own command line. Options stop at the mnemonic, which is the ambiguous word if `isMnemonic` says so. */
export function readInvocation(words: readonly Bytes[], isMnemonic = false): Invocation | Refusal {
  if (words[0] === "--complete") return { kind: "complete", words: words.slice(1) };
  if (words.length === 1 && words[0] === "-k" && !isMnemonic) return { kind: "forget" };
  const read = readWishes(words, RESERVED, isMnemonic ? ambiguousWord(words) : undefined);
  if ("reason" in read) return read;
  const {
    wishes,
    flags,
    operands: [mnemonic, ...args],
  } = read;
  const asJson = flags.has("--json");
  if (flags.has("-l") || flags.has("--list")) {
    if (mnemonic !== undefined) return wrongUsage("-l takes no mnemonic; see op --help");
    return Object.keys(wishes).length > 0
      ? wrongUsage("-l goes only with --json; see op --help")
      : { kind: "list", asJson };
  }
  if (flags.has("--dry-run") && mnemonic !== undefined) return { kind: "dry run", mnemonic, args, wishes, asJson };
  if (asJson) return wrongUsage("--json goes with -l or --dry-run; see op --help");
  if (mnemonic === undefined) return wrongUsage("name a mnemonic; op -l lists yours");
  const answers = flags.has("-n") ? "none" : flags.has("-S") ? "stdin" : "terminal";
  return { kind: "run", mnemonic, args, wishes, answers };
}
