// The policy's entries, for the directory to show to a full administrator. Nothing of what a command runs with is given.

import { admit } from "../../../../policy/op/admission.ts";
import { usage } from "../../../../policy/op/arguments.ts";
import { offersText } from "../../../../policy/op/offers.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { PolicyEntries } from "../../../wire/directory-messages.ts";
import type { Mnemonic } from "../../../wire/web.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import type { PolicyFiles } from "../../host/policy-files.ts";
import { describeAdmission } from "./explanation.ts";
import { personFor } from "./membership.ts";
import { rulesThatCannotRun } from "./name-problems.ts";

export function mnemonicOf(rule: Rule): Mnemonic {
  return { usage: usage(rule), help: rule.help ? printable(rule.help.replace(/[ \t\r\n]+/g, " ") as Bytes) : null };
}

/** `PolicyEntries` as JSON. */
export async function entriesFor(
  { accounts, policy }: { readonly accounts: Accounts; readonly policy: PolicyFiles },
  name: string | null,
): Promise<string> {
  const rules = [...(await policy.current()).rules.values()];
  const off = await rulesThatCannotRun(accounts, rules);
  const [user] = name === null ? [] : await accounts.users([bytesOf(name)]);
  const person = user && (await personFor(accounts, user, rules));
  const entries = rules.flatMap((rule) => {
    const admission = person && admit(rule, person);
    if (off.has(rule) || user?.isInactive || admission?.kind === "stranger") return [];
    const { users, groups, netgroups, bannedUsers, bannedGroups } = rule;
    return {
      mnemonic: printable(rule.mnemonic),
      ...mnemonicOf(rule),
      offers: offersText(rule),
      through: admission ? describeAdmission(admission) : "",
      audience: { users, groups, netgroups, bannedUsers, bannedGroups },
    };
  });
  const answer: PolicyEntries = { host: accounts.host(), entries: name === null || user ? entries : null };
  return JSON.stringify(answer);
}
