// grpadmin's operations.
import { BANNED, HOUR, NEW_GROUPS } from "../cast.ts";
import type { Dice, Recipe } from "./dice.ts";

const FULL = "full administrator";

const who = (d: Dice) => ({ group: d.ownGroup(), who: d.who() });
const login = (d: Dice) => ({ group: d.group(), who: [d.oneIn(2) ? d.actor : d.user()] });
const object = (d: Dice) => d.pick([`%${d.group()}`, `%${d.ownGroup()}`, `user:${d.user()}`, "/srv/x"]);
const listed = (d: Dice) => d.world.links.flatMap(({ kind, to }) => (kind === "right" ? to : []));

function setting(d: Dice) {
  if (d.oneIn(2)) return { longest: d.pick([HOUR, HOUR, 2 * HOUR, null]) };
  return d.maybe(5, { scope: "far" }) ?? { mandatory: !d.oneIn(3) };
}

function hostGroupFile(d: Dice) {
  const name = d.oneIn(3) ? d.group() : d.prefer([...d.world.host.groups.keys()].slice(7), NEW_GROUPS);
  const known = d.world.host.groups.get(name) ?? { gid: d.world.groups.get(`%${name}`)?.gid, members: [d.user()] };
  const { gid = 8000 + d.random(3), members } = known;
  const upload = `${name}:x:${gid}:${members}\n`;
  return { files: [{ name: "group", size: upload.length }], upload };
}

export const GROUP_RECIPES: Record<string, Recipe> = {
  creategrp: [24, "creator", (d) => ({ group: d.newName(NEW_GROUPS), ...d.maybe(12, { gid: 8000 + d.random(3) }) })],
  deletegrp: [
    5,
    FULL,
    (d) => ({
      group: d.prefer(
        NEW_GROUPS.filter((name) => d.world.groups.has(`%${name}`)),
        [d.group()],
      ),
    }),
  ],
  renamegrp: [3, FULL, (d) => ({ group: d.group(), to: d.pick(NEW_GROUPS) })],
  setgrp: [12, FULL, (d) => ({ group: d.group(), ...setting(d) })],
  addmember: [
    60,
    "owner",
    (d) => ({
      ...who(d),
      ...d.maybe(d.actor === "root" ? 2 : 12, { group: BANNED }),
      ...d.maybe(4, d.oneIn(5) ? { scope: "far" } : { until: d.end() }),
    }),
  ],
  delmember: [20, "owner", (d) => d.linked("member")],
  exclude: [36, "owner", who],
  unexclude: [16, "owner", (d) => d.linked("exclusion")],
  addowner: [12, "owner", who],
  delowner: [3, "owner", (d) => d.linked("owner")],
  addlogin: [3, "anyone", login],
  dellogin: [4, "anyone", login],
  deluser: [1, FULL, (d) => ({ user: d.user() })],
  addcreator: [2, FULL, (d) => ({ who: [d.user()], prefix: d.pick(["lab-", "bio", "w"]), quota: 4 })],
  delcreator: [1, FULL, (d) => ({ who: [d.user()] })],
  setacl: [
    16,
    "list holder",
    (d) => ({
      object: d.oneIn(2) ? object(d) : d.prefer(listed(d), [object(d)]),
      who: d.who().slice(-2),
      rights: d.pick(["all", "all", "a", "i", "d", "w", "read", "none"]),
      negative: d.oneIn(3),
    }),
  ],
  delacl: [1, FULL, (d) => ({ object: d.prefer(listed(d), [object(d)]) })],
  mapid: [1, FULL, (d) => ({ name: d.user(), cell: "coda", id: 1 + d.random(5) })],
  delreport: [1, FULL, () => ({ report: "www1" })],
  import: [5, FULL, hostGroupFile],

  showgrps: [1, "anyone", () => ({})],
  showmembers: [1, "anyone", (d) => ({ groups: [d.group()], nested: d.oneIn(2) })],
  showowners: [1, "anyone", (d) => ({ groups: [d.group()] })],
  listugrps: [1, "anyone", (d) => ({ users: [d.user()] })],
  listowned: [1, "anyone", (d) => ({ users: [d.user()] })],
  showcreators: [1, "anyone", () => ({})],
  history: [1, "anyone", (d) => ({ group: d.group() })],
  findusers: [1, "anyone", (d) => ({ names: [d.user()] })],
  complete: [1, "anyone", (d) => ({ what: d.pick(["user", "group"]), prefix: "b" })],
  export: [1, "anyone", (d) => ({ format: d.pick(["group", "group.all", "pdb"]) })],
  cps: [1, "anyone", (d) => ({ name: d.user() })],
  why: [1, "anyone", (d) => ({ user: d.user(), group: d.group() })],
  getacl: [1, "anyone", (d) => ({ object: object(d) })],
  access: [1, "anyone", (d) => ({ object: object(d), who: d.user() })],
  showreports: [1, FULL, () => ({})],
  showdelegated: [1, FULL, () => ({})],
  showids: [1, "anyone", () => ({})],
};
