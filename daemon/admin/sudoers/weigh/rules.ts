// A file's statements as they stand on one host: a rule for each command, and the Defaults.
import { Aliases } from "../read/aliases.ts";
import type {
  Binding,
  Clause,
  Command,
  List,
  Name,
  NameAlias,
  Note,
  Setting,
  Source,
  Statement,
} from "../read/syntax.ts";
import { partsOf } from "./commands.ts";
import { type Answer, type Host, isThisHost } from "./host.ts";
import { EVERYONE, isRoot, type People, peopleOf, type Role } from "./people.ts";
import { ANY_TARGET, type Scope, type Targets } from "./scope.ts";
import { isReported } from "./settings.ts";
import { variablesOf } from "./variables.ts";

export interface SudoRule extends Scope {
  readonly source: Source;
  readonly alias: string | undefined;
  readonly command: Command;
  readonly isNegated: boolean;
  readonly tags: readonly Setting[];
  /** Why it may not match where its scope says. It then gives nothing, but may still take away. */
  readonly doubt: string | undefined;
}

export interface Defaults extends Scope {
  readonly source: Source;
  readonly settings: readonly Setting[];
  /** False if it may not apply where its scope says. */
  readonly isCertain: boolean;
}

const EVERYWHERE: Scope = { users: EVERYONE, targets: ANY_TARGET, commands: undefined };
export const NOBODY: People = { ...EVERYONE, listed: [] };
const IMPLIED_SETENV: Setting = { name: "setenv", operator: "=", value: true };

export function rulesOf(
  statements: readonly Statement[],
  host: Host,
  notes: Note[],
): { rules: SudoRule[]; defaults: Defaults[]; hostName: string } {
  const aliases = new Aliases(statements, notes);
  const lines = statements.filter((statement) => statement.kind === "defaults");
  const global = lines.flatMap(({ binding, settings }) => (binding.kind === "global" ? settings : []));
  const usesFullName = (global.findLast(({ name }) => name === "fqdn")?.value ?? host.isDebian) === true;
  let hostName = host.name;
  // sudo applies the Defaults for commands after all others.
  const isForCommands = ({ binding }: { binding: Binding }): number => Number(binding.kind === "Cmnd_Alias");
  const defaults = lines
    .toSorted((a, b) => isForCommands(a) - isForCommands(b))
    .flatMap(({ binding, settings, source }) => {
      const bound = boundTo(binding, source);
      if (bound) reportSettings(settings, source, notes);
      return bound ? { ...bound, settings, source } : [];
    });
  const usual = usualTarget(defaults, host);
  const rules = statements.flatMap((statement) => {
    if (statement.kind !== "rule") return [];
    const users = people("User_Alias", statement.users, statement.source);
    return statement.clauses.flatMap((clause) => rulesIn(clause, users, statement.source));
  });
  for (const { source } of defaultsAwayFromRoot(defaults, host)) {
    notes.push({ source, kind: "narrowed", text: "runas_default: callers must give opd-sudo that user with -u" });
  }
  return { rules: withoutRepeats(rules), defaults, hostName };

  function people(kind: NameAlias, list: List<Name>, source: Source, of: Role = "users"): People {
    return peopleOf(aliases.names(kind, list, source), of, host);
  }

  function isHere(list: List<Name>, source: Source): Answer {
    const names = aliases.names("Host_Alias", list, source);
    // The resolver may be slow, so it is asked only if a name is compared.
    if (usesFullName && names.some(({ item }) => item.kind === "name")) hostName = host.fullName();
    return isThisHost(names, host, usesFullName);
  }

  function boundTo(binding: Binding, source: Source): (Scope & { isCertain: boolean }) | undefined {
    const everywhere = { ...EVERYWHERE, isCertain: true };
    switch (binding.kind) {
      case "global":
        return everywhere;
      case "User_Alias":
        return { ...everywhere, users: people(binding.kind, binding.list, source) };
      case "Runas_Alias":
        return { ...everywhere, targets: { ...ANY_TARGET, users: people(binding.kind, binding.list, source) } };
      case "Host_Alias": {
        const answer = isHere(binding.list, source);
        return answer === "no" ? undefined : { ...everywhere, isCertain: answer === "yes" };
      }
      case "Cmnd_Alias": {
        const members = aliases.commands(binding.list, source);
        const commands = members.flatMap(({ item, isNegated }) => (isNegated ? [] : partsOf(item)));
        return { ...EVERYWHERE, commands, isCertain: !members.some(({ isNegated }) => isNegated) };
      }
    }
  }

  function rulesIn({ hosts, runAs, tags, command: written }: Clause, users: People, source: Source): SudoRule[] {
    const answer = isHere(hosts, source);
    if (answer === "no") {
      notes.push({ source, kind: "note", text: `the rule is for other hosts, and this is ${hostName}` });
      return [];
    }
    const targets: Targets | undefined = runAs
      ? {
          users: people("Runas_Alias", runAs.users, source, runAs.groups.length > 0 ? "users beside groups" : "users"),
          groups: people("Runas_Alias", runAs.groups, source, "groups"),
          isSelf: runAs.users.length === 0,
        }
      : usual;
    const doubt =
      (answer === "maybe" && "it is not certain that its hosts include this one") ||
      (!targets && "runas_default differs from call to call") ||
      (tags.some(({ name }) => /^NOT(?:BEFORE|AFTER)$/.test(name)) && "NOTBEFORE and NOTAFTER are not converted") ||
      undefined;
    const common = {
      source,
      users,
      targets: targets ?? ANY_TARGET,
      tags: written.item.kind === "all" ? [IMPLIED_SETENV, ...tags] : tags,
      alias: written.item.kind === "alias" ? written.item.name : undefined,
    };
    return aliases.commands([written], source).flatMap(({ item, isNegated }) =>
      partsOf(item).map((command) => ({
        ...common,
        command,
        commands: [command],
        isNegated,
        doubt: doubt ?? (command.hasDigest ? "opd cannot check a digest" : undefined),
      })),
    );
  }
}

/** The last match decides, so a rule that comes again later decides nothing. One in doubt stays, to be reported. */
function withoutRepeats(rules: readonly SudoRule[]): SudoRule[] {
  // A line's commands share its lists of people, which may be long.
  const numbers = new Map<object | string, number>();
  const numberOf = (part: object): number => {
    if (!numbers.has(part)) {
      const text = JSON.stringify(part);
      if (!numbers.has(text)) numbers.set(text, numbers.size);
      numbers.set(part, numbers.get(text) as number);
    }
    return numbers.get(part) as number;
  };
  const keys = rules.map(({ users, targets, command, tags, isNegated, doubt, alias }) =>
    [...[users, targets, command, tags].map(numberOf), isNegated, alias, doubt].join(),
  );
  const last = new Map(keys.map((key, at) => [key, at]));
  return rules.filter(({ doubt }, at) => doubt || last.get(keys[at] ?? "") === at);
}

/** The lines by which a call without -u may be for someone other than root. */
export function defaultsAwayFromRoot(defaults: readonly Defaults[], host: Host): Defaults[] {
  if (usualTarget(defaults, host)?.users.listed.some(isRoot)) return [];
  return defaults.filter(({ settings }) =>
    settings.some(({ name, value }) => name === "runas_default" && value !== "root"),
  );
}

/** Whom a rule without a run-as list runs as. Undefined if that depends on the call. */
function usualTarget(defaults: readonly Defaults[], host: Host): Targets | undefined {
  let name = "root";
  for (const line of defaults) {
    for (const { value } of line.settings.filter((setting) => setting.name === "runas_default")) {
      const isForAll = line.isCertain && line.users === EVERYONE && line.targets === ANY_TARGET && !line.commands;
      if (!isForAll || typeof value !== "string") return undefined;
      name = value;
    }
  }
  const item: Name = name.startsWith("#") ? { kind: "id", name: name.slice(1) } : { kind: "name", name };
  return { users: peopleOf([{ item, isNegated: false }], "users", host), groups: NOBODY, isSelf: false };
}

function reportSettings(settings: readonly Setting[], source: Source, notes: Note[]): void {
  for (const { name } of settings.filter((setting) => isReported(setting.name))) {
    notes.push({ source, kind: "note", text: `${name} is not carried over` });
  }
  const { lost } = variablesOf(settings);
  if (lost.length > 0) notes.push({ source, kind: "narrowed", text: `commands do not get ${lost.join(", ")}` });
}
