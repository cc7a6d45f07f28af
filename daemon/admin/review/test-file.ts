import { type Bytes, bytesOf, textOf } from "../../../policy/text/bytes.ts";
import { decodeText, excerpt } from "../../../policy/text/decode.ts";
import type { Problem } from "../../../policy/text/problem.ts";
import { wordsOf } from "../../../policy/text/words.ts";

export interface PolicyTest {
  readonly line: number;
  readonly expected: "allow" | "deny";
  readonly user: Bytes;
  readonly mnemonic: Bytes;
  readonly args: readonly Bytes[];
}

type Flaw = Pick<Problem, "message" | "mend">;

const FORM = "write allow or deny, then USER MNEMONIC [ARGUMENT ...]";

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
  // As in the policy.
  const { words, unclosed } = wordsOf(text, { escapesQuotes: true });
  if (unclosed) return { message: "a quote is not closed", mend: `add ${unclosed}` };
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
