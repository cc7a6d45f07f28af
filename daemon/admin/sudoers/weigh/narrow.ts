// In sudoers the last match decides, while every entry of a policy can be called by its mnemonic. So each grant must
// give up here whatever a later rule, or a Defaults line, may refuse or make harder.
import { groupBy } from "../../../../policy/multimap.ts";
import { bytesOf } from "../../../../policy/text/bytes.ts";
import type { Name, Note, Source } from "../read/syntax.ts";
import { commandIndex, fixedStart } from "./command-index.ts";
import { commandName } from "./commands.ts";
import type { Host } from "./host.ts";
import { isRoot, meetToday, nameText, type People, sharedNames, without } from "./people.ts";
import { type Defaults, defaultsAwayFromRoot, NOBODY, type SudoRule } from "./rules.ts";
import { coversCalls, groupsMeet, type Scope, scopeCovers, scopesMeet, type Targets } from "./scope.ts";
import { changesBetween, stricter, type Terms, termsOf } from "./terms.ts";

export interface Grant extends SudoRule {
  readonly terms: Terms;
}

/** Something that decides some of a grant's calls. With no terms, it refuses them. */
interface Rival {
  readonly scope: Scope;
  readonly source: Source;
  readonly terms: Terms | undefined;
  /** What it does to them, if it has no terms. */
  readonly refusal?: string;
  /** Whether it is a rule, which gets entries of its own. */
  readonly grants: boolean;
}

type Say = (kind: Note["kind"], text: string) => void;

const AS_ROOT: Targets = {
  users: { ...NOBODY, listed: [{ kind: "name", name: "root" }] },
  groups: NOBODY,
  isSelf: false,
};

const CHANGES: Partial<Record<keyof Terms, string>> = {
  password: "a password",
  setenv: "no SETENV",
  path: "another PATH",
  kept: "fewer variables",
  fixed: "fewer variables",
  remember: "a password more often",
  session: "a PAM session",
  timeout: "a timeout",
  umask: "another umask",
};

/** `say` gives a way to report on one rule. */
export function grantsOf(
  rules: readonly SudoRule[],
  defaults: readonly Defaults[],
  host: Host,
  sayOf: (rule: SudoRule) => Say,
): Grant[] {
  const following = followersAmong(rules);
  const otherDefaults = defaultsAwayFromRoot(defaults, host).map((line) =>
    keepingFromRoot({ ...line, commands: undefined }, "runas_default"),
  );
  return rules.flatMap((rule, index) => {
    if (rule.isNegated || rule.users.listed.length === 0) return [];
    if (rule.doubt) return leaveOut(sayOf(rule), rule.doubt);
    const tags = tagKeyOf(rule);
    const later = following(rule, index, (other) => tagKeyOf(other) !== tags).filter((other) =>
      scopesMeet(rule, other, host),
    );
    const asCallers = (rule.targets.isSelf ? [] : following(rule, index, isAsCaller))
      .filter(({ users }) => !rule.users.listed.every(isRoot) && !users.listed.every(isRoot))
      .map((other) => keepingFromRoot(other, "()"));
    const notRoot = rule.targets.isSelf ? [] : [...otherDefaults, ...asCallers];
    const { terms, rivals } = rivalsOf(rule, later, defaults, host);
    return narrowed({ ...rule, terms }, [...notRoot, ...rivals], host, sayOf(rule));
  });
}

/**
 * The function that it gives lists, in order, the wanted rules after this one whose command may meet its own. It asks
 * about only one of those that are alike in their tags and in `isAsCaller`, since thousands may grant one command.
 */
function followersAmong(
  rules: readonly SudoRule[],
): (rule: SudoRule, index: number, isWanted: (other: SudoRule) => boolean) => SudoRule[] {
  const placed = rules.map((rule, at) => ({ rule, at }));
  const alike = [
    ...groupBy(placed, ({ rule }) => `${isAsCaller(rule)} ${tagKeyOf(rule)} ${fixedStart(rule.command)}`).values(),
  ];
  const near = commandIndex(alike.flatMap(([first]) => first?.rule.command ?? []));
  return ({ command }, index, isWanted) =>
    near(command)
      .map((at) => alike[at] ?? [])
      .filter(([first]) => first && isWanted(first.rule))
      .flatMap((all) => all.filter(({ at }) => at > index))
      .sort((a, b) => a.at - b.at)
      .map(({ rule }) => rule);
}

function tagKeyOf({ tags, isNegated }: SudoRule): string {
  return isNegated ? "!" : JSON.stringify(tags);
}

/** Whether it is a grant under `()`, which runs a call without -u as the caller. */
function isAsCaller(rule: SudoRule): boolean {
  if (!rule.targets.isSelf || rule.isNegated) return false;
  return rule.targets.groups.listed.length + rule.targets.groups.banned.length === 0;
}

/** opd-sudo cannot tell a call without -u from one for root. Where sudo ran it as someone else, root has to go. */
function keepingFromRoot({ users, commands, source }: Scope & { source: Source }, cause: string): Rival {
  const refusal = `has ${cause}, and opd-sudo would run as root a call without -u that sudo did not`;
  return { scope: { users, commands, targets: AS_ROOT }, source, terms: undefined, refusal, grants: false };
}

function rivalsOf(
  rule: SudoRule,
  later: readonly SudoRule[],
  defaults: readonly Defaults[],
  host: Host,
): { terms: Terms; rivals: Rival[] } {
  const possible = defaults.filter((line) => scopesMeet(rule, line, host));
  const certain = new Set(possible.filter((line) => line.isCertain && scopeCovers(line, rule)));
  const uncertain = possible.filter((line) => !certain.has(line));
  const order = new Map(possible.map((line, at) => [line, at]));
  const termsUnder = ({ tags }: SudoRule, ...also: Defaults[]): Terms => {
    const lines = [...certain, ...also].sort((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0));
    const terms = termsOf([...lines.flatMap(({ settings }) => settings), ...tags], host);
    return rule.command.kind === "edit" ? { ...terms, setenv: false } : terms;
  };
  const worstUnder = (other: SudoRule): Terms =>
    uncertain
      .filter((line) => scopesMeet(other, line, host))
      .reduce((worst, line) => stricter(worst, termsUnder(other, line)), termsUnder(other));
  const rivals = [
    ...uncertain.map((line) => ({ scope: line, source: line.source, terms: termsUnder(rule, line), grants: false })),
    ...later.map((other) => ({
      scope: other,
      source: other.source,
      terms: other.isNegated ? undefined : worstUnder(other),
      refusal: `refuses it with !${commandName(other.command)}`,
      grants: !other.doubt,
    })),
  ];
  // Root may run every entry, whatever the entry says.
  const reachesOthers = ({ scope }: Rival): boolean => !sharedNames(rule.users, scope.users).every(isRoot);
  return { terms: termsUnder(rule), rivals: rule.users.listed.every(isRoot) ? [] : rivals.filter(reachesOthers) };
}

/** At most two grants: one on the strictest terms for those whom a rival reaches, and the rule's own for the others. */
function narrowed(whole: Grant, rivals: readonly Rival[], host: Host, say: Say): Grant[] {
  const obstacle = whole.terms.obstacle ?? (whole.terms.password ? whole.terms.othersPassword : undefined);
  if (obstacle) return leaveOut(say, `opd cannot express ${obstacle}`);
  const mayAsk = whole.terms.password || rivals.some(({ terms }) => terms?.password);
  const refusalBy = ({ terms, refusal }: Rival): string | undefined => {
    if (!terms) return refusal;
    const both = stricter(whole.terms, terms);
    const isAsked = both.password || (mayAsk && !whole.terms.othersPassword);
    const cause = both.obstacle ?? (isAsked ? both.othersPassword : undefined);
    return cause && `asks for ${cause}`;
  };

  let grant = whole;
  for (const rival of rivals) {
    const refusal = refusalBy(rival);
    if (!refusal || !scopesMeet(grant, rival.scope, host)) continue;
    const why = `${placeOf(rival)} ${refusal}`;
    const rest = withoutUsers(grant, rival) ?? withoutTargets(grant, rival);
    if (!rest) return leaveOut(say, `${why}, and an entry cannot make an exception for the calls concerned`);
    say("narrowed", `not ${rest.loss}, since ${why}`);
    grant = rest.grant;
  }

  let own: Grant | undefined = grant;
  let strictest = grant.terms;
  let needsBoth = false;
  for (const rival of rivals) {
    if (!rival.terms || refusalBy(rival) || !scopesMeet(grant, rival.scope, host)) continue;
    const changes = changesBetween(grant.terms, stricter(grant.terms, rival.terms));
    if (changes.length === 0) continue;
    // Under ALL, `env` sets any variable anyway. That is not worth a ban on someone who may join a group some day.
    const isSlight = grant.command.kind === "all" && changes.join() === "setenv";
    if (isSlight && !meetToday(grant.users, rival.scope.users, host)) continue;
    const demands = [...new Set(changes.map((key) => CHANGES[key]))].join(" and ");
    const absent = (name: Name): boolean => name.kind === "group" && host.groups(name.name).length === 0;
    const shared = sharedNames(grant.users, rival.scope.users);
    if (
      shared.every((name) => absent(name) && !grant.users.listed.some((other) => nameText(other) === nameText(name)))
    ) {
      say(
        "note",
        `${placeOf(rival)} asks for ${demands} for ${namesText(shared)}, which does not exist here; ban it in the entry if you create it`,
      );
      continue;
    }
    say(
      "narrowed",
      `${shared.map(personText).join(" or ")} gets it only with ${demands}, because of ${placeOf(rival)}`,
    );
    if (own && scopesMeet(own, rival.scope, host))
      own = (withoutUsers(own, rival) ?? withoutTargets(own, rival))?.grant;
    strictest = stricter(strictest, rival.terms);
    needsBoth ||= !rival.grants || !coversCalls(rival.scope, grant) || (!own && !scopeCovers(rival.scope, grant));
  }
  const strict = needsBoth && !strictest.obstacle ? [{ ...grant, terms: strictest }] : [];
  if (!own && strict.length === 0) return leaveOut(say, "later lines decide its calls");
  return own ? [...strict, own] : strict;

  function withoutUsers(from: Grant, { scope }: Rival): { grant: Grant; loss: string } | undefined {
    const shared = sharedNames(from.users, scope.users);
    const users = without(from.users, shared);
    return isWritable(users, host) ? { grant: { ...from, users }, loss: `for ${namesText(shared)}` } : undefined;
  }

  function withoutTargets(from: Grant, { scope }: Rival): { grant: Grant; loss: string } | undefined {
    if (from.targets.isSelf || scope.targets.isSelf) return undefined;
    const shared = sharedNames(from.targets.users, scope.targets.users);
    const users = without(from.targets.users, shared);
    const losesGroups = groupsMeet(from.targets, scope.targets);
    const groups = losesGroups ? { ...from.targets.groups, listed: [] } : from.targets.groups;
    const loss = [...(shared.length > 0 ? [`as ${namesText(shared)}`] : []), ...(losesGroups ? ["with -g"] : [])];
    const targets = { users, groups, isSelf: false };
    return isWritable(users, host) ? { grant: { ...from, targets }, loss: loss.join(" or ") } : undefined;
  }
}

/** A policy can ban a user, and a group that exists. */
export function canBan({ kind, name }: Name, host: Host): boolean {
  return kind === "name" || (kind === "group" && host.groups(name).length > 0);
}

function isWritable({ listed, banned }: People, host: Host): boolean {
  return listed.length > 0 && banned.every((name) => canBan(name, host));
}

function leaveOut(say: Say, why: string): [] {
  say("left out", why);
  return [];
}

function namesText(names: readonly Name[]): string {
  return names.map(nameText).join(", ");
}

function personText(name: Name): string {
  if (name.kind === "all") return "everyone";
  return name.kind === "name" || name.kind === "id" ? nameText(name) : `anyone in ${nameText(name)}`;
}

function placeOf({ source: { place } }: Rival): string {
  return bytesOf(`${place.file}:${place.line}`);
}
