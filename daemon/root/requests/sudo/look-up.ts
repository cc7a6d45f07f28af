// Finds the last entry, open to the caller, that makes the wanted command for the wanted target. It grants nothing:
// each guess is a mnemonic with arguments, which op's own decision judges.

import { basename } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Identity } from "../../../../policy/identity.ts";
import { ROOT } from "../../../../policy/ids.ts";
import { SAFE_PATH } from "../../../../policy/op/basic-environment.ts";
import type { Policy } from "../../../../policy/op/policy.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { type Bytes, NO_BYTES } from "../../../../policy/text/bytes.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import { placesOf } from "../op/any-command.ts";
import { type Asked, type Asker, type Decision, decide, type Grant } from "../op/decision.ts";
import { AS_ROOT, realPath, searchHost } from "../op/search.ts";
import { Catalogue } from "./catalogue.ts";
import { argumentsFor, type Effort, MOST_EFFORT } from "./invert.ts";
import { partiesTo } from "./parties.ts";
import { BY_ROOTS_UID, type Wanted } from "./wanted.ts";

/** The op call that the command line stands for. */
export interface Found {
  readonly asked: Asked;
  readonly decision: Exclude<Decision, { kind: "stranger" }>;
}

interface Search {
  readonly accounts: Accounts;
  readonly policy: Policy;
  readonly asker: Asker;
  readonly wanted: Wanted;
  readonly effort: Effort;
  /** What the safe PATH makes of a bare name. */
  usualProgram(): Promise<Bytes | undefined>;
}

/** An entry's answer. Unless it is `final`, it stands only if no earlier entry has a better one. */
interface Answer extends Found {
  readonly standing: "final" | "off the PATH" | "only a reason";
  readonly program: Bytes | undefined;
}

/** Up to this many entries are tried without first asking for all the groups of the caller and the target. */
const CROWD = 32;

/** Undefined for a stranger to every such entry, whatever files there are. */
export async function lookUp(
  accounts: Accounts,
  policy: Policy,
  asker: Asker,
  wanted: Wanted,
): Promise<Found | undefined> {
  const { kind, argv } = wanted;
  let usual: Promise<Bytes | undefined> | undefined;
  function usualProgram(): Promise<Bytes | undefined> {
    usual ??= searchHost(placesOf(argv[0] ?? NO_BYTES, SAFE_PATH), "program", AS_ROOT);
    return usual;
  }
  const search = { accounts, policy, asker, wanted, effort: { left: MOST_EFFORT }, usualProgram };
  // Asked early, so that the answer is there when the decision is.
  if (kind === "command" && !argv[0]?.includes("/")) usualProgram().catch(() => {});
  const catalogue = Catalogue.of(policy);
  const query = { kind, argv, user: asker.user };
  let offer = catalogue.offer(query);
  if (offer.size > CROWD)
    offer = catalogue.offer({ ...query, ...(await partiesTo(accounts, asker.user, wanted.wishes)) });
  let best: Answer | undefined;
  for (const rule of offer.rules) {
    const answer = await answerOf(search, rule);
    // ANY's own PATH may find the very program of a later entry.
    if (answer?.standing === "final")
      return best?.program !== undefined && best.program === answer.program ? best : answer;
    if (!best || (best.standing === "only a reason" && answer?.standing === "off the PATH")) best = answer;
    // Trying an entry may wait for nothing, and many in a row would hold up every other caller.
    await nextTurn();
  }
  return best;
}

async function answerOf(search: Search, rule: Rule): Promise<Answer | undefined> {
  const { accounts, policy, asker, wanted } = search;
  const isAny = rule.command[0]?.kind === "any";
  const isUsuallyRoot = rule.uid.kind === "id" && rule.uid.id === ROOT;
  const { user = isUsuallyRoot ? undefined : BY_ROOTS_UID, group } = wanted.wishes;
  const login = isAny ? wanted.wishes.login : undefined;

  for (const args of isAny ? [wanted.words] : await guessesFor(search, rule)) {
    const asked = { mnemonic: rule.mnemonic, args, env: wanted.env, wishes: { ...wanted.wishes, user, login } };
    const decision = await decide(accounts, policy, asker, asked);
    if (decision.kind === "stranger") return undefined;
    // An entry that makes the command has the last word, even if it then refuses the caller's variables or sandbox.
    const mayBeForMore =
      decision.kind === "refused" && (asker.confinement || asked.wishes.preserve || asked.wishes.set);
    const plain = mayBeForMore
      ? await decide(
          accounts,
          policy,
          { ...asker, confinement: undefined },
          { ...asked, wishes: { user, group, login } },
        )
      : decision;
    const program = plain.kind === "granted" ? plain.argv[0] : undefined;
    if (isAny) return { asked, decision, program, standing: plain.kind === "granted" ? "final" : "only a reason" };
    const standing = plain.kind === "granted" ? await standingOf(search, plain) : undefined;
    if (standing) return { asked, decision, program, standing };
  }
  return undefined;
}

async function guessesFor(search: Search, rule: Rule): Promise<Iterable<readonly Bytes[]>> {
  const { wanted, effort } = search;
  const [, ...args] = wanted.argv;
  if (rule.command[0]?.kind === "shell") return [args.slice(1)];
  const programs = await spellingsFor(search, rule);
  return (function* () {
    for (const program of programs) yield* argumentsFor(rule, [program, ...args], effort);
  })();
}

/** The ways in which the entry might write the wanted program. */
async function spellingsFor({ wanted, usualProgram }: Search, { command: [word] }: Rule): Promise<Set<Bytes>> {
  const [typed = NO_BYTES] = wanted.argv;
  const pieces = word?.kind === "pieces" ? word.pieces : [];
  const start = pieces[0]?.kind === "text" ? pieces[0].text : NO_BYTES;
  if (wanted.kind === "edit") return new Set([typed]);
  if (pieces.length === 1 && start) return new Set([start]);
  const inItsFolder = (start.slice(0, start.lastIndexOf("/") + 1) + basename(typed)) as Bytes;
  return new Set([typed.includes("/") ? typed : ((await usualProgram()) ?? inItsFolder), inItsFolder]);
}

/** Undefined unless the grant is for the wanted command. Only here is a path of the caller's looked at. */
async function standingOf(search: Search, { rule, argv }: Grant): Promise<Answer["standing"] | undefined> {
  const { wanted, asker } = search;
  const [program = NO_BYTES] = argv;
  const [typed = NO_BYTES] = wanted.argv;
  if (argv.length !== wanted.argv.length || argv.some((word, at) => at > 0 && word !== wanted.argv[at]))
    return undefined;
  if (program === typed) return "final";
  if (basename(program) !== basename(typed)) return undefined;
  if (typed.includes("/"))
    return rule.chroot === undefined && (await leadsTo(typed, program, asker)) ? "final" : undefined;

  const usual = await search.usualProgram();
  if (usual && rule.chroot === undefined && (await leadsTo(usual, program, asker))) return "final";
  // `/opt/tools/$1` makes every name, and stands only for those that are there.
  const [word] = rule.command;
  const isSpelledOut = word?.kind === "pieces" && word.pieces.every(({ kind }) => kind === "text");
  if (!isSpelledOut && !(await searchHost([`${rule.chroot ?? ""}${program}` as Bytes], "program", AS_ROOT)))
    return undefined;
  return usual ? "off the PATH" : "final";
}

/** Whether a path that the caller gave leads to an entry's program. */
async function leadsTo(path: Bytes, program: Bytes, caller: Identity): Promise<boolean> {
  if (path === program) return true;
  const real = await realPath(path, caller);
  return real !== undefined && (real === program || real === (await realPath(program, AS_ROOT)));
}
