// gash's operations.
import { isDelegateFor } from "../authority.ts";
import { NEW_GROUPS, NEW_NETGROUPS, NEW_USERS } from "../cast.ts";
import type { Input } from "../step.ts";
import type { Dice, Recipe, Role } from "./dice.ts";

const FULL = "full administrator";
const namesOf = (records: readonly { name: string }[]) => records.map(({ name }) => name);
const listEdit = (d: Dice, items: string[]) => d.pick([{ add: items }, { add: items }, { remove: items }, items]);

const own = (d: Dice, sign: string, records: readonly { name: string }[]) =>
  namesOf(records).filter((name) => isDelegateFor(d.world, d.actor, sign + name));
const account = (d: Dice) => d.prefer(own(d, "", d.world.users), [...namesOf(d.world.users), d.user()]);
const netgroup = (d: Dice) => d.prefer(own(d, "@", d.world.netgroups), NEW_NETGROUPS);
const system = (d: Dice) => d.pick(["biobox", "phybox", "spare"]);
const locations = (d: Dice) => [`${system(d)}:/${d.pick(["homes", "data"])}`];

function privileges(d: Dice): Input {
  const range = d.pick(["20000-20009", "20002-20004", "21000-21009", "20000-39999"]);
  return { commands: [d.pick(["all", "user", "group"])], uids: range, gids: range, ...d.maybe(4, { groupMask: "*" }) };
}

interface Kind {
  weight?: number;
  role?: Role;
  /** Of one that mostly exists. */
  name(d: Dice): string;
  create(d: Dice): Input;
  /** One of these is chosen. */
  modify(d: Dice): Input[];
}

function layout(names: string[], fields: Input): Kind {
  return { role: FULL, name: (d) => d.pick(names), create: () => fields, modify: () => [fields] };
}

const KINDS: Record<string, Kind> = {
  user: {
    weight: 12,
    name: account,
    create: (d) => ({ name: d.pick(NEW_USERS), fullName: "Someone", group: d.ownGroup(), volume: "homes" }),
    modify: (d) => [
      { rename: d.pick(NEW_USERS) },
      { shell: d.pick(["/bin/sh", "/bin/dash"]) },
      { password: "a long password", reactivate: d.oneIn(2) || undefined },
      { group: d.ownGroup() },
      { groups: listEdit(d, [d.ownGroup()]) },
      { groups: { remove: [d.group()] } },
      { netgroups: listEdit(d, [netgroup(d)]) },
      { transfer: d.pick([d.actor, "dan", "dot"]) },
      { phone: d.pick(["555", "556"]) },
    ],
  },
  group: {
    weight: 10,
    name: (d) => d.ownGroup(),
    create: (d) => ({ name: d.newName(NEW_GROUPS), ...d.maybe(2, { members: d.who() }) }),
    modify: (d) => [
      { rename: d.newName(NEW_GROUPS) },
      { members: listEdit(d, d.who()) },
      { owners: listEdit(d, d.who()) },
      { reactivate: true },
    ],
  },
  netgroup: {
    weight: 5,
    name: netgroup,
    create: (d) => ({ name: d.newName(NEW_NETGROUPS), members: [d.user()] }),
    modify: (d) => [
      { rename: d.newName(NEW_NETGROUPS) },
      { members: listEdit(d, [d.oneIn(3) ? `@${netgroup(d)}` : d.user()]) },
      { reactivate: true },
    ],
  },
  admin: {
    weight: 2,
    name: account,
    create: (d) => ({ code: d.pick(["bio", "phy", "lab"]), ...privileges(d) }),
    modify: (d) => [privileges(d)],
  },
  system: {
    name: system,
    create: () => ({ room: "A101", type: "server" }),
    modify: (d) => [{ managers: listEdit(d, [d.user()]) }, { rename: system(d) }],
  },
  volume: {
    weight: 2,
    name: (d) => d.prefer(["homes"], ["data"]),
    create: (d) => ({ name: "data", locations: locations(d) }),
    modify: (d) => [{ locations: listEdit(d, locations(d)) }],
  },
  alias: {
    name: (d) => d.pick(["help", d.user()]),
    create: (d) => ({ targets: [account(d)] }),
    modify: (d) => [{ targets: listEdit(d, [account(d)]) }],
  },
  homemap: {
    name: (d) => d.pick(["default", "biomap"]),
    create: () => ({}),
    modify: (d) => [{ homes: listEdit(d, [`${account(d)}=homes`]) }],
  },
  room: layout(["A101", "B202"], { networks: ["192.0.2.0/24"] }),
  network: layout(["192.0.2.0/24", "198.51.100.0/24"], { description: "a network" }),
  type: layout(["server", "router"], { first: 10, last: 50 }),
  shell: layout(["/bin/sh", "/bin/dash"], {}),
  route: layout(["room.*"], { targets: ["bob"] }),
  domain: layout(["localdomain"], { nisDomain: "nis" }),
};

function recipesFor(kind: string, { weight = 1, role = "delegate", name, create, modify }: Kind): [string, Recipe][] {
  return [
    [`${kind}.create`, [weight, role, (d) => ({ name: name(d), ...create(d) })]],
    [`${kind}.modify`, [2 * weight - 1, role, (d) => ({ name: name(d), ...d.pick(modify(d)) })]],
    [`${kind}.inactivate`, [Math.ceil(weight / 4), role, (d) => ({ name: name(d), ...d.maybe(2, { days: 0 }) })]],
    [`${kind}.list`, [1, "anyone", () => ({ all: true })]],
  ];
}

export const GASH_RECIPES: Record<string, Recipe> = {
  ...Object.fromEntries(Object.entries(KINDS).flatMap(([kind, how]) => recipesFor(kind, how))),
  "site.nightly": [4, FULL, () => ({})],
  "site.check": [1, FULL, () => ({})],
  "site.alert": [1, FULL, () => ({ event: "password.failed", text: "a test" })],
  "site.retry": [1, FULL, () => ({})],
  "site.export": [1, "anyone", () => ({})],
  "site.pending": [1, "delegate", () => ({})],
  "site.whoami": [1, "anyone", () => ({})],
  showperson: [1, FULL, (d) => ({ user: account(d) })],
  showentries: [1, FULL, (d) => ({ group: d.group() })],
  review: [1, FULL, () => ({})],
  "user.hash": [1, FULL, (d) => ({ name: account(d) })],
};
