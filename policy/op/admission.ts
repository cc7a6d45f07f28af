import type { User } from "../identity.ts";
import { ROOT } from "../ids.ts";
import { matches } from "../pattern/pattern.ts";
import type { Bytes } from "../text/bytes.ts";
import type { NamePattern, Rule } from "./rule.ts";

/** Someone, somewhere, at some time. */
export interface Person {
  readonly user: User;
  /** What the account databases say now; never what the caller's process holds. */
  readonly groups: readonly Bytes[];
  /** The groups in which a ban is known not to reach them. Any other banned group counts against them. */
  readonly clearOf: readonly Bytes[];
  readonly netgroups: readonly Bytes[];
  readonly host: Bytes;
  /** In seconds since 1970. */
  readonly now: number;
}

export type Admission =
  | { readonly kind: "root" }
  | { readonly kind: "user"; readonly by: NamePattern }
  | { readonly kind: "group"; readonly group: Bytes; readonly by: NamePattern }
  | { readonly kind: "netgroup"; readonly netgroup: Bytes }
  | { readonly kind: "stranger"; readonly ban?: NamePattern };

export type Audience = Pick<Rule, "users" | "groups" | "bannedUsers" | "bannedGroups" | "netgroups">;

/** Who may use a rule. Its arguments are checked afterwards, for everyone. */
export function admit(rule: Audience, person: Person): Admission {
  if (person.user.uid === ROOT) return { kind: "root" };
  return placeIn(rule, person);
}

/** What the lists say of someone, be it root. */
export function placeIn(rule: Audience, person: Person): Admission {
  const ban =
    rule.bannedUsers.find((element) => covers(element, person.user.name, person)) ??
    rule.bannedGroups.find(
      ({ pattern: { literal }, until = Number.POSITIVE_INFINITY }) =>
        person.now < until && !(literal && person.clearOf.includes(literal)),
    );
  if (ban) return { kind: "stranger", ban };
  const user = rule.users.find((element) => covers(element, person.user.name, person));
  if (user) return { kind: "user", by: user };
  for (const group of person.groups) {
    const by = rule.groups.find((element) => covers(element, group, person));
    if (by) return { kind: "group", group, by };
  }
  const netgroup = rule.netgroups.find((name) => person.netgroups.includes(name));
  return netgroup === undefined ? { kind: "stranger" } : { kind: "netgroup", netgroup };
}

export function covers(
  { pattern, withHost, until }: NamePattern,
  name: Bytes,
  { host, now }: Pick<Person, "host" | "now">,
): boolean {
  if (until !== undefined && now >= until) return false;
  return matches(pattern, name) || (withHost === true && matches(pattern, `${name}@${host}` as Bytes));
}

/** The names that an element can match on this host, if it spells them out. */
export function plainNames({ pattern: { literal }, withHost }: NamePattern, host: Bytes): Bytes[] | undefined {
  if (literal === undefined) return undefined;
  return withHost && literal.endsWith(`@${host}`) ? [literal, literal.slice(0, -host.length - 1) as Bytes] : [literal];
}
