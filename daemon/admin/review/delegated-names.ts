// The directory guards a name from the moment that a policy mentions it. These hints are for who may have come first.

import { shown } from "../../../policy/groups/names.ts";
import { isReservedName } from "../../../policy/groups/reserved-names.ts";
import type { Policy } from "../../../policy/op/policy.ts";
import type { Place, Rule } from "../../../policy/op/rule.ts";
import { NameMatcher } from "../../../policy/op/trusted/matching.ts";
import type { Mention, NameKind } from "../../../policy/op/trusted/mention.ts";
import { type Bytes, bytesOf } from "../../../policy/text/bytes.ts";
import { excerpt } from "../../../policy/text/decode.ts";
import type { Hint } from "../../../policy/text/problem.ts";
import type { Accounts } from "../../root/host/accounts/accounts.ts";
import { callDirectory } from "../../wire/call.ts";
import type { ResultOf } from "../../wire/operations.ts";

const CODE = "delegated-name";
/** A check needs no daemon, so it does not wait long for one. */
const WAIT_MS = 5000;

interface Admitted {
  readonly kind: NameKind;
  readonly syntax: Mention[1];
  readonly source: Bytes;
  readonly place: Place;
}

/** None unless the directory answers. Only root asks, or each check of a draft would log a refusal. */
export async function delegatedNameHints(policy: Policy, accounts: Accounts): Promise<Hint[]> {
  if (process.geteuid?.() !== 0) return [];
  const signal = AbortSignal.timeout(WAIT_MS);
  const delegated = await callDirectory("showdelegated", {}, { signal }).catch(() => undefined);
  if (!delegated || delegated.held.length + delegated.prefixes.length === 0) return [];
  const messages = new Map<string, string | undefined>();
  // A name in DEFAULT is found in every rule, and reported once.
  const hints = new Map<string, Hint>();
  for (const rule of policy.rules.values()) {
    for (const admitted of rule.silenced.includes(CODE) ? [] : admittedBy(rule)) {
      const key = `${admitted.kind} ${admitted.syntax} ${admitted.source}`;
      if (!messages.has(key)) messages.set(key, await whoElse(admitted, delegated, accounts));
      const message = messages.get(key);
      if (!message) continue;
      const { file, line, column } = admitted.place;
      const mend = "use a name that only a full administrator controls, unless that is meant";
      const hint: Hint = { severity: "hint", file, at: { line, column }, message, mend, code: CODE };
      hints.set(JSON.stringify(hint), hint);
    }
  }
  return [...hints.values()];
}

function admittedBy(rule: Rule): Admitted[] {
  const of = (kind: NameKind, elements: Rule["users"]): Admitted[] =>
    elements.map(({ pattern: { flavour, source }, place }) => ({ kind, syntax: flavour, source, place }));
  return [
    ...of("user", [...rule.users, ...(rule.targets?.users ?? [])]),
    ...of("group", [...rule.groups, ...(rule.targets?.groups ?? []), ...rule.targetGroups]),
    ...rule.netgroups.map((source): Admitted => ({ kind: "netgroup", syntax: "plain", source, place: rule.place })),
  ];
}

async function whoElse(
  { kind, syntax, source }: Admitted,
  { held, prefixes }: ResultOf<"showdelegated">,
  accounts: Accounts,
): Promise<string | undefined> {
  const matcher = new NameMatcher(source, syntax);
  const picks = (name: Bytes): boolean => matcher.literals?.includes(name) ?? matcher.picks(name);
  const holder = held.find((one) => one.kind === kind && picks(bytesOf(one.name)));
  if (holder)
    return `this admits the ${kind} ${shown(holder.name)}, which the ${holder.role} ${shown(holder.who)} holds`;

  const taker = prefixes.find((one) => one.kind === kind && matcher.picksAnyUnder(bytesOf(one.name)));
  const name = matcher.literals?.at(-1) as Bytes | undefined;
  if (!taker || (name && (isReservedName(name) || (await exists(accounts, kind, name))))) return undefined;
  return `the ${taker.role} ${shown(taker.who)} could take a ${kind} name that ${excerpt(source)} admits, whenever no installed policy mentions it`;
}

async function exists(accounts: Accounts, kind: NameKind, name: Bytes): Promise<boolean> {
  if (kind === "netgroup") return false;
  const [found] = await (kind === "user" ? accounts.users([name]) : accounts.groups([name]));
  return found !== undefined;
}
