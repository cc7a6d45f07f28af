import type { User } from "../../../../policy/identity.ts";
import { type Audience, admit, type Person, plainNames } from "../../../../policy/op/admission.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Accounts, MemberGroup } from "../../host/accounts/accounts.ts";

/** The user, with as many of their groups as these rules could ask about. Looking up more would only cost time. */
export async function personFor(
  accounts: Accounts,
  user: User,
  rules: readonly Audience[],
  judge = admit,
): Promise<Person> {
  const clearOf = await groupsClearOf(accounts, user, rules);
  const alone: Person = { user, clearOf, groups: [], netgroups: [], host: accounts.host(), now: Date.now() / 1000 };
  const undecided = rules.filter((rule) => judge(rule, alone).kind === "stranger");
  if (undecided.length === 0) return alone;
  // A plain name is looked up as it is written, which also finds the second name of a gid.
  const named = undecided.flatMap((rule) => rule.groups).map((element) => plainNames(element, alone.host));
  const found = await accounts.groups([...new Set(named.flatMap((names) => names ?? []))], user);
  const groups = [
    ...found.filter((group) => group?.membership),
    ...(named.includes(undefined) ? await accounts.allGroupsOf(user) : []),
  ];
  return {
    ...alone,
    groups: groups.flatMap((group) => group?.name ?? []),
    netgroups: await accounts.netgroupsOf(user, [...new Set(undecided.flatMap((rule) => rule.netgroups))]),
  };
}

export function bannedGroupsOf(rules: readonly Audience[]): Bytes[] {
  return [...new Set(rules.flatMap((rule) => rule.bannedGroups).flatMap(({ pattern }) => pattern.literal ?? []))];
}

/** A ban holds only on a group that exists, and that its members cannot simply leave. */
export function isSoundBan(group: MemberGroup | undefined): group is MemberGroup {
  return group !== undefined && (!group.managed || group.isMandatory === true);
}

export async function groupsClearOf(accounts: Accounts, user: User, rules: readonly Audience[]): Promise<Bytes[]> {
  const names = bannedGroupsOf(rules);
  const groups = await accounts.groups(names, user);
  return names.filter((_, index) => {
    const group = groups[index];
    return isSoundBan(group) && !group.membership && !group.isListed;
  });
}
