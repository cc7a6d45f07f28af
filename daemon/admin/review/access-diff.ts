// What a change of policy means for the people here.

import type { Policy } from "../../../policy/op/policy.ts";
import type { Rule } from "../../../policy/op/rule.ts";
import { type Bytes, bytesOf } from "../../../policy/text/bytes.ts";
import { printable } from "../../../policy/text/printable.ts";
import { nameProblems } from "../../root/requests/op/name-problems.ts";
import type { NameSources } from "../people/name-sources.ts";
import { admittedBy, populationFor } from "../people/population.ts";
import { changesWhoMay, diffRules, type EntryDiff } from "./policy-diff.ts";

export interface EntryAccess extends Omit<EntryDiff, "mnemonic"> {
  readonly mnemonic: string;
  readonly gains: readonly string[];
  readonly loses: readonly string[];
}

export interface AccessDiff {
  readonly entries: readonly EntryAccess[];
  readonly notes: readonly string[];
}

const MOST_NAMES_SHOWN = 50;

export async function accessDiff(sources: NameSources, old: Policy, next: Policy): Promise<AccessDiff> {
  const [before, after] = [await working(sources, old, "old"), await working(sources, next, "new")];
  const diffs = diffRules(before.rules, after.rules);
  const moved = new Set(diffs.flatMap((each) => (changesWhoMay(each) ? each.mnemonic : [])));
  const rules = [...moved].flatMap((mnemonic) => [before, after].flatMap((side) => side.rules.get(mnemonic) ?? []));
  const population = rules.length > 0 ? await populationFor(sources, rules) : undefined;

  // Root passes every entry, which is no news.
  function people(rule: Rule | undefined): Set<Bytes> {
    const admitted = rule && population && moved.has(rule.mnemonic) ? [...admittedBy(rule, population)] : [];
    return new Set(admitted.flatMap(([name, { kind }]) => (kind === "root" ? [] : name)));
  }
  const entries = diffs.map((entry) => {
    const [had, has] = [people(before.rules.get(entry.mnemonic)), people(after.rules.get(entry.mnemonic))];
    const gains = [...has].filter((name) => !had.has(name)).map(printable);
    const loses = [...had].filter((name) => !has.has(name)).map(printable);
    return { ...entry, mnemonic: printable(entry.mnemonic), gains, loses };
  });
  const { failure } = sources.directory;
  const unlisted = failure ? [`members of the directory's groups could not be listed: ${failure}`] : [];
  return { entries, notes: [...before.notes, ...after.notes, ...(population?.notes ?? []), ...unlisted] };
}

export function accessDiffText({ entries, notes }: AccessDiff): string {
  const lines = entries.flatMap(({ mnemonic, kind, command, granted, revoked, gains, loses, changes }) => [
    `${mnemonic}: ${kind}${kind === "changed" ? "" : `, ${command}`}`,
    ...granted.map((element) => `  + ${element}`),
    ...revoked.map((element) => `  - ${element}`),
    ...(gains.length > 0 ? [`  gains ${mnemonic}: ${some(gains)}`] : []),
    ...(loses.length > 0 ? [`  loses ${mnemonic}: ${some(loses)}`] : []),
    ...changes.map(({ field, before, after }) => `  ${field}: ${before} -> ${after}`),
  ]);
  if (entries.length === 0) lines.push("No change in who may run what.");
  return [...lines, ...notes.map((note) => `Note: ${note}`)].join("\n");
}

function some(names: readonly string[]): string {
  const more = names.length - MOST_NAMES_SHOWN;
  return names.slice(0, MOST_NAMES_SHOWN).join(" ") + (more > 0 ? ` and ${more} more (opd diff --json has all)` : "");
}

async function working(
  { accounts }: NameSources,
  policy: Policy,
  side: string,
): Promise<{ rules: Map<Bytes, Rule>; notes: string[] }> {
  const fatal = (await nameProblems(accounts, policy.rules.values())).filter(({ severity }) => severity === "error");
  const off = new Set(fatal.map(({ rule }) => rule));
  // Only the place: a message may quote a mistyped password hash.
  const places = [...policy.problems, ...fatal]
    .filter(({ severity }) => severity === "error")
    .map(({ file, at }) => printable(bytesOf(file)) + (at ? `:${at.line}` : ""));
  return {
    rules: new Map([...policy.rules].filter(([, rule]) => !off.has(rule))),
    notes: [...new Set(places)].map(
      (place) => `the ${side} policy has an error at ${place}, and what it breaks counts as absent; see opd check`,
    ),
  };
}
