import { parseId } from "../../../policy/ids.ts";
import type { Admission } from "../../../policy/op/admission.ts";
import type { Policy } from "../../../policy/op/policy.ts";
import { readWishes, standIns } from "../../../policy/op/wishes.ts";
import { bytesOf, textOf } from "../../../policy/text/bytes.ts";
import { excerpt } from "../../../policy/text/decode.ts";
import { printable } from "../../../policy/text/printable.ts";
import { closest } from "../../../policy/text/suggest.ts";
import type { Search } from "../../root/requests/op/any-command.ts";
import { chosenKey } from "../../root/requests/op/choice.ts";
import { decide } from "../../root/requests/op/decision.ts";
import { personFor } from "../../root/requests/op/membership.ts";
import type { CheckAccounts } from "../people/check-accounts.ts";
import { askerAfterLogin } from "./after-login.ts";
import type { PolicyTest } from "./test-file.ts";

export interface TestResult {
  readonly line: number;
  readonly outcome: "passed" | "failed" | "error";
  /** Why it did not pass, or a note on why passing proves little. Safe to print. */
  readonly message?: string;
}

/** The policy may be another host's, so every program is taken to be there. */
const FINDS_ALL: Search = async ([first]) => first;

/** Asks the daemon's own decision, for a caller who has just logged in. */
export async function runTest(accounts: CheckAccounts, policy: Policy, test: PolicyTest): Promise<TestResult> {
  const { line, expected } = test;
  const words = [test.mnemonic, ...test.args];
  const read = readWishes(words, [], policy.rules.get(test.mnemonic)?.mnemonic);
  if ("reason" in read) return { line, outcome: "error", message: read.reason };
  const {
    wishes,
    operands: [mnemonic, ...args],
  } = read;
  if (mnemonic === undefined) return { line, outcome: "error", message: "this test has no mnemonic after its options" };
  const [user] = await accounts.users([parseId(test.user) ?? test.user]);
  if (!user) {
    const mend = hint(textOf(test.user), accounts.names("user")) || "; correct it, or add the user to a --passwd file";
    return { line, outcome: "error", message: `there is no user ${excerpt(test.user)}${mend}` };
  }
  // A misspelt name would make a `deny` pass.
  for (const [what, name] of [
    ["user", wishes.user],
    ["group", wishes.group],
  ] as const) {
    if (name === undefined || chosenKey(name) !== name) continue;
    const [found] = await (what === "user" ? accounts.users([name]) : accounts.groups([name]));
    const mend = hint(textOf(name), accounts.names(what));
    if (!found) return { line, outcome: "error", message: `there is no ${what} ${excerpt(name)}${mend}` };
  }
  const rule = policy.rules.get(mnemonic);
  // The decision turns a failed lookup into a refusal, which must not pass for a `deny`. Here it is thrown.
  if (rule) await personFor(accounts, user, [rule]);
  const asker = await askerAfterLogin(accounts, user);
  const decision = await decide(accounts, policy, asker, { mnemonic, args, env: standIns(wishes), wishes }, FINDS_ALL);

  const call = `${excerpt(user.name)} ${words.map(excerpt).join(" ")}`;
  const absent = `no working entry is named ${excerpt(mnemonic)}`;
  const near = rule ? "" : hint(mnemonic, policy.rules.keys());
  if (decision.kind === "granted") {
    if (expected === "allow") return { line, outcome: "passed" };
    const { file, line: entry } = decision.rule.place;
    const by = `${printable(bytesOf(file))}:${entry} allows it ${through(decision.admission)}`;
    return { line, outcome: "failed", message: `deny ${call}: ${by}` };
  }
  if (expected === "deny") {
    return { line, outcome: "passed", message: rule ? undefined : `${absent}, so this passes for anyone${near}` };
  }
  const why = decision.kind === "refused" ? decision.reason : rule ? decision.cause : absent + near;
  return { line, outcome: "failed", message: `allow ${call}: refused: ${why}` };
}

function hint(word: string, candidates: Iterable<string>): string {
  const near = closest(word, candidates);
  return near ? `; did you mean ${excerpt(bytesOf(near))}?` : "";
}

function through(admission: Admission): string {
  if (admission.kind === "user") return `through users=${printable(admission.by.pattern.source)}`;
  if (admission.kind === "group") return `through the group ${excerpt(admission.group)}`;
  return admission.kind === "netgroup" ? `through the netgroup ${excerpt(admission.netgroup)}` : "to root";
}
