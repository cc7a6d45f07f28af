import type { Bytes } from "../../text/bytes.ts";
import type { Choices, Place, Rule, Targets } from "../rule.ts";
import type { Command } from "./command.ts";
import type { Options, Restriction } from "./options.ts";
import type { Report } from "./report.ts";

const NONE: readonly never[] = [];
const TARGETS_GROUPS: Rule["gid"] = { kind: "targets" };
const NO_TARGETS: Targets = { users: NONE, groups: NONE };
const USUAL_UMASK: Rule["umask"] = { kind: "mask", mask: 0o022 };

interface Parts {
  readonly mnemonic: Bytes;
  readonly place: Place;
  readonly command: Command;
  readonly options: Options;
  readonly defaults: Options;
}

/** Lays an entry's options over DEFAULT's and the built-in ones. The rule counts only if the report stays clean. */
export function buildRule({ mnemonic, place, command, options, defaults }: Parts, report: Report): Rule {
  const attributes = Object.assign({}, defaults.attributes, options.attributes);
  const restrictionOf = (key: number | "*"): Restriction | undefined =>
    options.restrictions.get(key) ?? defaults.restrictions.get(key);
  // An entry's list replaces DEFAULT's grants, but not its bans: they override every grant.
  const bans = (key: "bannedUsers" | "bannedGroups" | "bannedTargetGroups"): Rule[typeof key] =>
    joined(defaults.attributes[key], options.attributes[key]);
  const [sharedBans = NO_TARGETS, ownBans] = [defaults.attributes.bannedTargets, options.attributes.bannedTargets];
  const uidBesideTargets = options.attributes.targets ? options.attributes.uid : attributes.uid;
  checkProgramFits(command, attributes, place, report);
  checkRestrictionsFit(command, options, report);
  const asksCaller = attributes.password?.kind === "callers";
  if (options.attributes.rememberSeconds !== undefined && !asksCaller)
    report.error(place, "remember= is for an entry that asks for the caller's password", "add password, or remove it");
  const numbered: (Restriction | undefined)[] = [];
  for (let number = 1; number <= command.highestArgument; number++) numbered.push(restrictionOf(number));
  const rest = command.hasRest ? restrictionOf("*") : undefined;
  checkBackReferences([...numbered, rest], place, options, report);
  return {
    mnemonic,
    place,
    users: attributes.users ?? NONE,
    groups: attributes.groups ?? NONE,
    bannedUsers: bans("bannedUsers"),
    bannedGroups: bans("bannedGroups"),
    allowConfined: attributes.allowConfined ?? false,
    password: attributes.password,
    rememberSeconds: asksCaller ? attributes.rememberSeconds : undefined,
    netgroups: attributes.netgroups ?? NONE,
    dropsArguments: false,
    fileOwners: attributes.fileOwners ?? NONE,
    fileModes: attributes.fileModes ?? NONE,
    baseEnvironment: attributes.baseEnvironment ?? "empty",
    opensSession: attributes.opensSession ?? false,
    xauth: attributes.xauth,
    timeoutSeconds: attributes.timeoutSeconds,
    help: attributes.help,
    isLogged: attributes.isLogged ?? true,
    silenced: attributes.silenced ?? NONE,
    command: command.words,
    arguments: numbered.map(choicesOf),
    rest: command.hasRest ? choicesOf(rest) : undefined,
    allowDotDot: attributes.allowDotDot ?? false,
    uid: attributes.uid ?? { kind: "id", id: 0, place },
    gid: attributes.gid ?? TARGETS_GROUPS,
    targets: attributes.targets,
    bannedTargets: ownBans
      ? { users: joined(sharedBans.users, ownBans.users), groups: joined(sharedBans.groups, ownBans.groups) }
      : sharedBans,
    checksUsualTarget: attributes.targets !== undefined && uidBesideTargets === undefined,
    targetGroups: attributes.targetGroups ?? NONE,
    bannedTargetGroups: bans("bannedTargetGroups"),
    prefixes: joined(defaults.prefixes, options.prefixes),
    allowSetenv: attributes.allowSetenv ?? false,
    dir: attributes.dir,
    chroot: attributes.chroot,
    umask: attributes.umask ?? USUAL_UMASK,
    environment:
      options.environment.size > 0 ? new Map([...defaults.environment, ...options.environment]) : defaults.environment,
  };
}

function joined<Item>(shared: readonly Item[] = NONE, own: readonly Item[] = NONE): readonly Item[] {
  return own.length === 0 ? shared : [...shared, ...own];
}

/** These options are about one known program. With ANY they would have root look at a file of the caller's choice. */
function checkProgramFits(
  { words: [program] }: Command,
  given: Options["attributes"],
  place: Place,
  report: Report,
): void {
  if (program?.kind !== "any" && program?.kind !== "edit") return;
  const options = { chroot: given.chroot, fowners: given.fileOwners, fperms: given.fileModes };
  for (const [key, value] of Object.entries(options)) {
    if (!value?.length) continue;
    const mend = `remove it, or lift DEFAULT's with an empty ${key}=`;
    report.error(place, `${key}= does not go with ${program.kind.toUpperCase()}`, mend);
  }
}

/** A pattern for an argument that is not there was probably meant for one that now takes anything. */
function checkRestrictionsFit(command: Command, options: Options, report: Report): void {
  for (const [key, { place }] of options.restrictions) {
    if (key === "*" ? command.hasRest : key <= command.highestArgument) continue;
    report.error(place, `the command has no $${key}`, `add $${key} to the command, or correct this option`);
  }
}

function choicesOf(restriction: Restriction | undefined): Choices {
  return restriction?.choices ?? NONE;
}

function checkBackReferences(
  inOrder: readonly (Restriction | undefined)[],
  entry: Place,
  own: Options,
  report: Report,
): void {
  let groups = 0;
  let source = 0;
  for (const [index, restriction] of inOrder.entries()) {
    if (!restriction) continue;
    let wanted = 0;
    let offered = 0;
    for (const pattern of restriction.choices) {
      for (const group of pattern.backReferences) wanted = Math.max(wanted, group);
      offered = Math.max(offered, pattern.groupCount);
    }
    if (wanted > groups) {
      const isInherited = ![...own.restrictions.values()].includes(restriction);
      const cause = groups === 0 ? "no earlier argument has a group" : `$${source} has no group ${wanted}`;
      const message = `\\${wanted}${isInherited ? " from DEFAULT" : ""} refers to nothing: ${cause}`;
      const mend =
        restriction.choices[0]?.flavour === "extended"
          ? "mark the text with ( ) in the previous argument's pattern, whose first group is \\2"
          : "mark the text with \\( \\) in the nearest earlier argument that has groups";
      report.error(isInherited ? entry : restriction.place, message, mend);
    }
    if (offered > 0) [groups, source] = [offered, index + 1];
  }
}
