import type { Command } from "../read/syntax.ts";
import { commandCovers, commandsMeet } from "./commands.ts";
import type { Host } from "./host.ts";
import { EVERYONE, type People, peopleCover, sharedNames } from "./people.ts";

export interface Targets {
  readonly users: People;
  readonly groups: People;
  /** Whether it is `()` or `(:GROUP)`, under which callers stay who they are. */
  readonly isSelf: boolean;
}

/** The calls that a rule or a Defaults line is about. Undefined commands are all commands. */
export interface Scope {
  readonly users: People;
  readonly targets: Targets;
  readonly commands: readonly Command[] | undefined;
}

export const ANY_TARGET: Targets = { users: EVERYONE, groups: EVERYONE, isSelf: false };

export function scopesMeet(a: Scope, b: Scope, host: Host): boolean {
  return (
    sharedNames(a.users, b.users).length > 0 &&
    targetsMeet(a.targets, b.targets) &&
    (a.commands?.some((ours) => b.commands?.some((theirs) => commandsMeet(ours, theirs, host)) ?? true) ?? true)
  );
}

export function scopeCovers(wide: Scope, narrow: Scope): boolean {
  return peopleCover(wide.users, narrow.users) && coversCalls(wide, narrow);
}

/** As `scopeCovers`, whoever calls. */
export function coversCalls({ targets, commands }: Scope, narrow: Scope): boolean {
  return (
    targetsCover(targets, narrow.targets) &&
    (!commands || (narrow.commands?.every((ours) => commands.some((wide) => commandCovers(wide, ours))) ?? false))
  );
}

/** With -g alone, callers stay who they are, whatever users the rule lists. */
export function groupsMeet(a: Targets, b: Targets): boolean {
  return sharedNames(a.groups, b.groups).length > 0;
}

function targetsMeet(a: Targets, b: Targets): boolean {
  return a.isSelf || b.isSelf || groupsMeet(a, b) || sharedNames(a.users, b.users).length > 0;
}

function targetsCover(wide: Targets, narrow: Targets): boolean {
  if (wide === ANY_TARGET) return true;
  // A list of groups makes the caller a target too, whom a line for some users may not mean.
  const users = narrow.groups.listed.length > 0 ? EVERYONE : narrow.users;
  return wide.isSelf === narrow.isSelf && peopleCover(wide.users, users) && peopleCover(wide.groups, narrow.groups);
}
