import type { Bytes } from "../bytes.ts";
import type { User } from "../identity.ts";
import { ROOT } from "../ids.ts";
import { matches } from "../pattern/pattern.ts";
import type { Rule } from "./rule.ts";

export interface Person {
  readonly user: User;
  /** What the account databases say now; never what the caller's process holds. */
  readonly groups: readonly Bytes[];
}

export type Admission =
  | { readonly kind: "root" }
  | { readonly kind: "user" }
  | { readonly kind: "group"; readonly group: Bytes }
  | { readonly kind: "stranger" };

/** Who may use a rule. Its arguments are checked afterwards, for everyone. */
export function admit(rule: Rule, { user, groups }: Person): Admission {
  if (user.uid === ROOT) return { kind: "root" };
  if (rule.users.some(({ pattern }) => matches(pattern, user.name))) return { kind: "user" };
  const group = groups.find((name) => rule.groups.some(({ pattern }) => matches(pattern, name)));
  return group === undefined ? { kind: "stranger" } : { kind: "group", group };
}

/** Looking up groups can be slow, so it is done only where they could change the answer. */
export function dependsOnGroups(rule: Rule, user: User): boolean {
  return rule.groups.length > 0 && admit(rule, { user, groups: [] }).kind === "stranger";
}
