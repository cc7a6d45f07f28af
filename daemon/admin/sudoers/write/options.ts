import { SAFE_PATH } from "../../../../policy/op/basic-environment.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Name } from "../read/syntax.ts";
import type { Host } from "../weigh/host.ts";
import { canBan, type Grant } from "../weigh/narrow.ts";
import { isRoot, nameText, type People } from "../weigh/people.ts";
import type { Targets } from "../weigh/scope.ts";
import { NO_TIMEOUT, type Terms } from "../weigh/terms.ts";
import { isSpellable, listOption, namePattern, quotedIfNeeded } from "./spelling.ts";

export interface Options {
  readonly kind: "options";
  /** Who may run it and as whom. These never move to DEFAULT, where they would reach entries added later. */
  readonly own: readonly string[];
  readonly sharable: readonly string[];
  /** The names that could not be written. */
  readonly dropped: readonly string[];
}

export function optionsOf({ users, targets, terms, command }: Grant, host: Host): Options | Refusal {
  const isKnown = ({ kind, name }: Name): boolean => {
    // NAME@HOST would also admit NAME on this host.
    const isPlain =
      isSpellable(name) && !/^ | $|["']/.test(name) && !name.includes(`@${host.name.replace(/\..*/, "")}`);
    return kind === "all" || ((kind === "name" || kind === "group") && isPlain);
  };
  const isCaller = (name: Name): boolean => isKnown(name) || (name.kind === "netgroup" && /^[\w.-]+$/.test(name.name));
  const isTarget = (name: Name): boolean => isKnown(name) && !/^#?\d+$/.test(name.name);
  const isGroup = (name: Name): boolean => isTarget(name) && name.kind !== "group";

  const unbannable = [
    ...users.banned.filter((name) => !isKnown(name) || !canBan(name, host)),
    ...targets.users.banned.filter((name) => !isTarget(name) || !canBan(name, host)),
    ...targets.groups.banned.filter((name) => name.kind !== "name" || !isGroup(name) || !host.groups(name.name)[0]),
  ];
  if (unbannable[0]) {
    return refusal(`${nameText(unbannable[0])} cannot be banned: a policy bans only users, and groups that exist`);
  }
  if (terms.chroot && command.kind !== "program") return refusal("chroot= needs a fixed program");
  if (![terms.dir ?? "", terms.chroot ?? "", terms.path.join(":")].every(isSpellable)) {
    return refusal("a path in its settings holds an invisible character or ends in a backslash");
  }

  const dropped: string[] = [];
  const only = (people: People, isKept: (name: Name) => boolean): People => {
    dropped.push(...people.listed.filter((name) => !isKept(name)).map(nameText));
    return { ...people, listed: people.listed.filter(isKept) };
  };
  const callers = only(users, isCaller);
  const chosen = { ...targets, users: only(targets.users, isTarget), groups: only(targets.groups, isGroup) };
  const target = targetOptions(chosen, targets.groups.listed.length + targets.groups.banned.length > 0, host);
  if (callers.listed.length === 0 || !target) {
    return refusal(dropped.length > 0 ? `${dropped.join(", ")} cannot be named in a policy here` : "it runs as nobody");
  }
  // sudo never asks root for a password.
  const isRootAlone = callers.listed.every(isRoot);
  const own = [
    ...callerOptions(callers),
    ...target,
    ...runOptions({ ...terms, password: terms.password && !isRootAlone }),
    // Root has it all anyway.
    ...(isRootAlone && command.path === "ALL"
      ? [`nowarn=${command.kind === "all" ? "any-command" : "root-file"}`]
      : []),
  ];
  return { kind: "options", own, sharable: sharableOptions(terms), dropped };
}

function callerOptions(people: People): string[] {
  const netgroups = people.listed.filter(({ kind }) => kind === "netgroup").map(({ name }) => name);
  return [
    ...listOption("users", elementsOf(people, ["all", "name"])),
    ...listOption("groups", elementsOf(people, ["group"])),
    ...listOption("netgroups", netgroups),
  ];
}

function targetOptions({ users, groups, isSelf }: Targets, namesGroups: boolean, host: Host): string[] | undefined {
  const groupOption = listOption("asgroups", elementsOf(groups, ["all", "name"]));
  if (isSelf && !namesGroups) return ["uid="];
  // With nobody to choose, only -g is left, under which callers stay who they are.
  if (isSelf) return groups.listed.length > 0 ? ["as=!root", ...groupOption] : undefined;
  const [first] = users.listed;
  if (!first) return undefined;
  if (users.listed.length === 1 && users.banned.length === 0 && first.kind === "name") {
    // Only as= lets -g choose among the target's own groups.
    const ownGroups = host.hasMoreGroups(first.name) ? [`as=${namePattern(first.name)}`] : [];
    if (first.name === "root") return [...ownGroups, ...groupOption];
    if (/^[A-Za-z_][\w.-]*$/.test(first.name) && host.users(first.name)[0])
      return [`uid=${first.name}`, ...ownGroups, ...groupOption];
  }
  return [...listOption("as", elementsOf(users, ["all", "name", "group"], "%")), ...groupOption];
}

function elementsOf({ listed, banned }: People, kinds: readonly Name["kind"][], groupMark = ""): string[] {
  const written = (names: readonly Name[]): string[] =>
    names
      .filter(({ kind }) => kinds.includes(kind))
      .map(({ kind, name }) => (kind === "all" ? ".*" : (kind === "group" ? groupMark : "") + namePattern(name)));
  return [...written(listed), ...written(banned).map((element) => `!${element}`)];
}

function runOptions({ password, remember, setenv, timeout, dir, chroot }: Terms): string[] {
  return [
    setenv && "setenv",
    password && "password",
    password && remember > 0 && `remember=${duration(remember)}`,
    timeout !== NO_TIMEOUT && `timeout=${duration(timeout)}`,
    dir && `dir=${quotedIfNeeded(dir)}`,
    chroot && `chroot=${quotedIfNeeded(chroot)}`,
  ].filter((option) => typeof option === "string");
}

function sharableOptions({ session, umask, path, kept, fixed }: Terms): string[] {
  return [
    "environment=sudo",
    ...(session ? ["session"] : []),
    ...(umask === 0o022 ? [] : [`umask=${umask.toString(8).padStart(3, "0")}`]),
    ...(path.join(":") === SAFE_PATH ? [] : [`$PATH=${quotedIfNeeded(path.join(":"))}`]),
    ...kept.filter((name) => !fixed.some((setting) => setting.startsWith(`${name}=`))).map((name) => `$${name}`),
    ...fixed.map((setting) => `$${setting}`),
  ];
}

function duration(seconds: number): string {
  if (seconds % 3600 === 0) return `${seconds / 3600}h`;
  return seconds % 60 === 0 ? `${seconds / 60}m` : `${seconds}s`;
}
