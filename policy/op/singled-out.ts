import type { Bytes } from "../bytes.ts";
import { covers } from "./admission.ts";
import type { Policy } from "./policy.ts";
import type { Reference } from "./rule.ts";

/** Whether a user or group would get something from the policy, or be run as, just by having this name. */
export function singlesOut({ rules }: Policy, what: "user" | "group" | "netgroup", name: Bytes, host: Bytes): boolean {
  const isNamed = (reference: Reference | { kind: "callers" }): boolean =>
    reference.kind === "name" && reference.name === name;
  return [...rules.values()].some(({ users, bannedUsers, groups, bannedGroups, netgroups, uid, gid }) => {
    if (what === "netgroup") return netgroups.includes(name);
    const admitted = what === "user" ? [...users, ...bannedUsers] : [...groups, ...bannedGroups];
    const isTarget = what === "user" ? isNamed(uid) : gid.kind === "list" && gid.groups.some(isNamed);
    return (
      isTarget || admitted.some((element) => element.pattern.source !== ".*" && covers(element, name, { host, now: 0 }))
    );
  });
}
