// Rule 10: the directory cannot mint root.
import { trustedLabels } from "../policy.ts";
import { idsIn } from "../world.ts";
import type { Move } from "./move.ts";

const RESERVED = ["wheel", "admin", "sudo"].flatMap((name) => [name, `%${name}`]);

export function* trustedNames({ before, after, lesser }: Move) {
  if (!lesser) return;
  const [guarded, old] = [[...RESERVED, ...trustedLabels(before.host.entries.values())], idsIn(before)];
  for (const label of idsIn(after).keys())
    if (!old.has(label) && guarded.includes(label)) yield `${lesser.actor} took the name ${label}`;
}

export function* freshIds({ before, after, call, renamed }: Move) {
  // A full administrator may choose an id.
  if (!call || call.upload || "gid" in call.input || "uid" in call.input) return;
  const old = [...idsIn(before).keys()].map(renamed);
  const [users, groups] = [[...before.host.users.values()], [...before.host.groups.values()]];
  const trusted = [...before.host.entries.values()].map(({ runsAs }) => runsAs);
  for (const [label, id] of idsIn(after)) {
    if (id === null || old.includes(label)) continue;
    const held = label.startsWith("%") ? [...users, ...groups].map(({ gid }) => gid) : users.map(({ uid }) => uid);
    if (held.includes(id)) yield `${label} got ${id}, which the host uses`;
    if (trusted.includes(id)) yield `${label} got ${id}, which the policy trusts`;
  }
}
