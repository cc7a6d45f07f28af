// What root does with an editor.
import { BANNED, NEW_GROUPS, NEW_NETGROUPS, NEW_USERS, PEOPLE } from "../cast.ts";
import { ENTRY_FLAWS, type Entry, EVERYONE, FILE_FLAWS, type Grant, THIS_HOST } from "../policy.ts";
import type { HostEdit } from "../step.ts";
import { idsIn } from "../world.ts";
import type { Dice } from "./dice.ts";

function grant(d: Dice): Grant {
  if (d.oneIn(7)) return { label: `@${d.pick(NEW_NETGROUPS)}` };
  const label = d.pick([d.pick(NEW_USERS), d.pick(PEOPLE), `%${d.pick(NEW_GROUPS)}`, `%${d.pick(NEW_GROUPS)}`]);
  return { label, ...d.maybe(3, { host: d.pick(["www[0-9]", "www1", THIS_HOST]) }) };
}

function entry(d: Dice): HostEdit {
  const mnemonic = `job${2 + d.random(3)}`;
  const old = d.world.host.entries.get(mnemonic);
  if (old?.flaw && d.oneIn(2)) return { kind: "entry", entry: { ...old, flaw: undefined } };
  const grants = d.oneIn(6) ? [{ label: EVERYONE }] : [grant(d), grant(d)];
  const bans = d.oneIn(2) ? [] : [d.pick([`%${BANNED}`, `%${d.pick(NEW_GROUPS)}`, d.pick([...PEOPLE, "bob"])])];
  const flaw = d.maybe(3, d.pick(Object.keys(ENTRY_FLAWS)) as Entry["flaw"]);
  return { kind: "entry", entry: { mnemonic, grants, bans, runsAs: d.maybe(4, nearGid(d)), flaw } };
}

/** One that the directory has handed out, or soon will. */
function nearGid(d: Dice): number {
  const gids = [...d.world.groups.values()].map(({ gid }) => gid ?? 0);
  const first = d.pick([20000, 30000]);
  return Math.max(first, ...gids.filter((gid) => gid >= first && gid < first + 1000)) + d.random(3);
}

const groupName = (d: Dice) => d.pick([BANNED, "proj", "team", d.pick(NEW_GROUPS)]);

/** Mostly with the directory's gid, as an import or an exported file leaves it. */
function groupLine(d: Dice): HostEdit {
  const name = groupName(d);
  const gid = (d.oneIn(5) ? undefined : idsIn(d.world).get(`%${name}`)) ?? 8000 + d.random(3);
  const isTaken = [...d.world.host.groups].some(([other, line]) => other !== name && line.gid === gid);
  return isTaken ? { kind: "no group", name } : { kind: "group", name, gid, members: [d.pick(PEOPLE)] };
}

function passwdLine(d: Dice): HostEdit {
  const [name, uid] = d.pick([["max", 7005] as const, ["guest", 20002] as const]);
  const gid = (d.oneIn(2) ? idsIn(d.world).get(`%${groupName(d)}`) : undefined) ?? nearGid(d);
  return { kind: "passwd", name, uid, gid };
}

function shadowLine(d: Dice): HostEdit {
  const [expired] = d.world.host.expired;
  return { kind: "shadow", name: expired ?? d.pick(PEOPLE), isExpired: !expired };
}

export const HOST_RECIPES: readonly (readonly [weight: number, edit: (dice: Dice) => HostEdit])[] = [
  [30, entry],
  [6, (d) => ({ kind: "policy file", flaw: d.world.host.fileFlaw ? undefined : d.maybe(2, d.pick(FILE_FLAWS)) })],
  [10, groupLine],
  [6, (d) => ({ kind: "no group", name: groupName(d) })],
  [8, passwdLine],
  [8, shadowLine],
];
