import { type Bytes, bytesOf, textOf } from "../../policy/bytes.ts";
import type { Problem } from "../../policy/problem.ts";
import { decodeText, excerpt } from "../../policy/text.ts";

export interface PolicyTest {
  readonly line: number;
  readonly expected: "allow" | "deny";
  readonly user: Bytes;
  readonly mnemonic: Bytes;
  readonly args: readonly Bytes[];
}

type Flaw = Pick<Problem, "message" | "mend">;

const FORM = "write allow or deny, then USER MNEMONIC [ARGUMENT ...]";
// The curly ones come from word processors.
const CLOSING: Readonly<Record<string, string>> = { '"': '"', "'": "'", "“": "”", "‘": "’" };

/** Reads lines such as `allow olive tape stop all`, as people save them. */
export function readTestFile(file: string, content: Buffer): { tests: PolicyTest[]; errors: Problem[] } {
  const tests: PolicyTest[] = [];
  const errors: Problem[] = [];
  for (const [index, text] of decodeText(content).split("\n").entries()) {
    const read = readLine(textOf(text as Bytes), index + 1);
    if (read && "expected" in read) tests.push(read);
    else if (read) errors.push({ severity: "error", file, at: { line: index + 1, column: 1 }, ...read });
  }
  if (tests.length + errors.length === 0)
    errors.push({ severity: "error", file, message: "it holds no tests", mend: FORM });
  return { tests, errors };
}

function readLine(text: string, line: number): PolicyTest | Flaw | undefined {
  const words = wordsOf(text);
  if (!Array.isArray(words)) return words;
  // A mangled word would be refused, and so make a `deny` pass.
  if (words.some((word) => /[\0\ufffd\p{Cf}]/u.test(word))) {
    return { message: "this line holds an invisible character, or is not UTF-8", mend: "retype it and save as UTF-8" };
  }
  const [verb, user, mnemonic, ...args] = words.map(bytesOf);
  if (verb === undefined) return undefined;
  const expected = verb.toLowerCase();
  if (expected !== "allow" && expected !== "deny") return { message: `${excerpt(verb)} starts no test`, mend: FORM };
  if (!user || !mnemonic) return { message: `this test has no ${user ? "mnemonic" : "user"}`, mend: FORM };
  return { line, expected, user, mnemonic, args };
}

/** Quotes and comments work as in the policy. */
function wordsOf(line: string): string[] | Flaw {
  const words: string[] = [];
  let word: string | undefined;
  let closing: string | undefined;
  for (const [piece] of line.matchAll(/\\["']|./gs)) {
    if (piece.length === 2) word = (word ?? "") + piece[1];
    else if (piece === closing) closing = undefined;
    else if (closing !== undefined) word += piece;
    else if (piece === "#" && word === undefined) break;
    else if (/\s/.test(piece)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else {
      closing = CLOSING[piece];
      word = (word ?? "") + (closing === undefined ? piece : "");
    }
  }
  if (closing !== undefined) return { message: "a quote is not closed", mend: `add ${closing}` };
  return word === undefined ? words : [...words, word];
}
