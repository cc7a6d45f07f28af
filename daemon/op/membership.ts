import type { User } from "../../policy/identity.ts";
import { dependsOnGroups, type Person } from "../../policy/op/admission.ts";
import type { Rule } from "../../policy/op/rule.ts";
import type { Groups } from "../groups/groups.ts";

/** The user, with as many of their groups as these rules could ask about. */
export async function personFor(groups: Groups, user: User, rules: readonly Rule[]): Promise<Person> {
  const patterns = rules.filter((rule) => dependsOnGroups(rule, user)).flatMap((rule) => rule.groups);
  if (patterns.length === 0) return { user, groups: [] };
  // A plain name is looked up as it is written, which also finds the second name of a gid.
  const names = new Set(patterns.flatMap(({ pattern }) => pattern.literal ?? []));
  const needsAll = patterns.some(({ pattern }) => pattern.literal === undefined);
  const found = [...(await groups.find([...names], { user })), ...(needsAll ? await groups.allOf(user) : [])];
  return { user, groups: found.flatMap((group) => (group?.membership ? group.name : [])) };
}
