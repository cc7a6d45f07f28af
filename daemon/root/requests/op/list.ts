import type { User } from "../../../../policy/identity.ts";
import { admit } from "../../../../policy/op/admission.ts";
import { usage } from "../../../../policy/op/arguments.ts";
import { offersOf, offersText } from "../../../../policy/op/offers.ts";
import type { Policy } from "../../../../policy/op/policy.ts";
import type { Choices, Rule } from "../../../../policy/op/rule.ts";
import { type Bytes, textOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import { personFor } from "./membership.ts";
import { rulesThatCannotRun } from "./name-problems.ts";

export async function rulesOpenTo(
  accounts: Accounts,
  user: User | undefined,
  policy: Pick<Policy, "rules">,
): Promise<Rule[]> {
  if (!user) return [];
  const all = [...policy.rules.values()];
  const person = await personFor(accounts, user, all);
  const open = all.filter((rule) => admit(rule, person).kind !== "stranger");
  const off = await rulesThatCannotRun(accounts, open);
  return open.filter((rule) => !off.has(rule));
}

export function listingText(rules: readonly Rule[]): string {
  if (rules.length === 0) return "The policy gives you nothing to run.\n";
  return rules
    .map(
      (rule) =>
        `${usage(rule)}${offersText(rule)
          .map((line) => `\n    ${line}`)
          .join(
            "",
          )}${rule.help ? `\n    ${printable(rule.help.replace(/(?<![ \t])[ \t]*\n[ \t\n]*/g, " ") as Bytes)}` : ""}\n`,
    )
    .join("");
}

export function listingJson(rules: readonly Rule[]): string {
  const describe = (choices: Choices): object => ({
    patterns: choices.map(({ source }) => printable(source)),
    choices: literalsOf(choices),
  });
  const entries = rules.map((rule) => ({
    mnemonic: printable(rule.mnemonic),
    usage: usage(rule),
    help: rule.help === undefined ? null : printable(rule.help),
    arguments: rule.arguments.map(describe),
    rest: rule.rest || rule.command[0]?.kind === "any" ? describe(rule.rest ?? []) : null,
    ...offersOf(rule),
  }));
  return `${JSON.stringify(entries, null, 2)}\n`;
}

/** Only those that can be shown as they are, since a program may hand one back as an argument. */
function literalsOf(choices: Choices): string[] {
  return choices.flatMap(({ literal }) =>
    literal !== undefined && printable(literal) === textOf(literal) ? [textOf(literal)] : [],
  );
}
