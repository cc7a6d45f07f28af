// What GASH kept in hand-edited control files. Only a full administrator changes these.

import { HIGHEST_HOST, isInNetwork, readNetwork } from "../../../../policy/gash/addresses.ts";
import { isInDomain } from "../../../../policy/gash/dns.ts";
import { whyNoEvent } from "../../../../policy/gash/events.ts";
import type { ListEdit } from "../../../../policy/gash/fields.ts";
import type { RoomRecord, RouteRecord, TypeRecord } from "../../../../policy/gash/model.ts";
import { qualified } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import { listed, Refused } from "../../request/refused.ts";
import { checked, checkedOrNull, type Editing, edited, find, type Rules, requireFree } from "../editing.ts";
import { LOADERS } from "../load/records.ts";
import { asListed, followDomain } from "../mail-references.ts";
import { raiseAllSerials } from "../zones.ts";
import { noteMisfits } from "./system-interfaces.ts";

const mayEdit = (): boolean => false;

function networkName(text: string): string {
  const network = readNetwork(text);
  if (!network)
    throw new Refused(
      `${shown(text)} is no network; write its first address and length, such as 192.0.2.0/24 or 2001:db8::/64`,
    );
  return network.name;
}

async function refuseIfUsed({ db }: Editing, kind: "room" | "type", name: string): Promise<void> {
  const systems = await db.selectFrom("systems").select("name").where(kind, "=", name).execute();
  if (systems.length > 0)
    throw new Refused(
      `${listed(systems.map((row) => row.name).sort())} still have the ${kind} ${name}; change them first`,
    );
}

async function setNetworks({ db, engine }: Editing, room: RoomRecord, change: ListEdit | undefined): Promise<void> {
  const { next, added } = edited(room.networks, change, networkName);
  if (next.join() === room.networks.join()) return;
  for (const name of added)
    await db
      .insertInto("networks")
      .values({ name, description: "" })
      .onConflict((on) => on.doNothing())
      .execute();
  await db.deleteFrom("room_networks").where("room", "=", room.name).execute();
  await engine.insertMany(
    db,
    "room_networks",
    next.map((network, position) => [room.name, network, position]),
  );
}

async function noteUnreached({ db, notes }: Editing, room: string): Promise<void> {
  const networks = (await find(db, "room", room)).networks.flatMap((name) => readNetwork(name) ?? []);
  const cut = (await LOADERS.system(db))
    .filter((system) => system.room === room)
    .flatMap(({ interfaces }) =>
      interfaces
        .filter(({ address }) => !networks.some((one) => isInNetwork(address, one)))
        .map(({ address }) => address),
    );
  if (cut.length > 0)
    notes.push(
      `warning: no network of ${room} has ${listed(cut)}; change the --interfaces or the --room of each such system`,
    );
}

export const ROOM: Rules<"room"> = {
  mayEdit,
  async create(edit, name, { networks }) {
    await requireFree(edit.db, "room", checked("label", name));
    await edit.db.insertInto("rooms").values({ name }).execute();
    await setNetworks(edit, { name, networks: [] }, networks);
  },
  async modify(edit, room, { rename = room.name, networks }) {
    await setNetworks(edit, room, networks);
    if (networks) await noteUnreached(edit, room.name);
    if (rename !== room.name) await requireFree(edit.db, "room", checked("label", rename));
    await edit.db.updateTable("rooms").set({ name: rename }).where("name", "=", room.name).execute();
  },
  async inactivate(edit, { name }) {
    await refuseIfUsed(edit, "room", name);
    await edit.db.deleteFrom("rooms").where("name", "=", name).execute();
  },
};

export const NETWORK: Rules<"network"> = {
  mayEdit,
  spell: networkName,
  async create({ db }, name, { description = "" }) {
    await requireFree(db, "network", name);
    await db
      .insertInto("networks")
      .values({ name, description: checked("text", description) })
      .execute();
  },
  async modify({ db }, network, { description = network.description }) {
    await db
      .updateTable("networks")
      .set({ description: checked("text", description) })
      .where("name", "=", network.name)
      .execute();
  },
  async inactivate({ db }, { name }) {
    const rooms = await db.selectFrom("room_networks").select("room").where("network", "=", name).execute();
    if (rooms.length > 0)
      throw new Refused(
        `${name} still reaches ${listed(rooms.map(({ room }) => room).sort())}; take it out of those rooms first`,
      );
    await db.deleteFrom("networks").where("name", "=", name).execute();
  },
};

function typeRow({ name, first, last, dialIn }: TypeRecord): {
  name: string;
  first_host: number;
  last_host: number;
  dial_in: number;
} {
  if (Math.min(first, last) < 1 || Math.max(first, last) > HIGHEST_HOST)
    throw new Refused(`host numbers run from 1 to ${HIGHEST_HOST}`);
  return { name: checked("label", name), first_host: first, last_host: last, dial_in: Number(dialIn) };
}

export const TYPE: Rules<"type"> = {
  mayEdit,
  async create({ db }, name, { first = 0, last = 0, dialIn = false }) {
    await requireFree(db, "type", name);
    await db.insertInto("system_types").values(typeRow({ name, first, last, dialIn })).execute();
  },
  async modify(edit, type, { rename = type.name, ...values }) {
    const { db } = edit;
    if ((values.first ?? values.last) !== undefined) {
      const systems = (await LOADERS.system(db)).filter((system) => system.type === type.name);
      await noteMisfits(edit, systems, { ...type, ...values });
    }
    if (rename !== type.name) await requireFree(db, "type", rename);
    await db
      .updateTable("system_types")
      .set(typeRow({ ...type, ...values, name: rename }))
      .where("name", "=", type.name)
      .execute();
  },
  async inactivate(edit, { name }) {
    await refuseIfUsed(edit, "type", name);
    await edit.db.deleteFrom("system_types").where("name", "=", name).execute();
  },
};

export const SHELL: Rules<"shell"> = {
  mayEdit,
  async create({ db }, path) {
    await requireFree(db, "shell", checked("path", path));
    await db.insertInto("shells").values({ path }).execute();
  },
  modify: () => Promise.reject(new Refused("a shell is only a path; create the new one, and inactivate the old")),
  async inactivate({ db, notes }, { name }) {
    await db.deleteFrom("shells").where("path", "=", name).execute();
    const accounts = db.selectFrom("accounts").innerJoin("principals", "principals.id", "accounts.id");
    const users = (await accounts.select("name").where("shell", "=", name).execute()).map((user) => user.name);
    if (users.length > 0)
      notes.push(`warning: ${name} is still the shell of ${listed(users.sort())}; give each another --shell`);
  },
};

async function setRoute(edit: Editing, route: RouteRecord, change: ListEdit | undefined): Promise<void> {
  const { db, engine } = edit;
  const { added, removed } = edited(route.targets, await asListed(edit, route.targets, change), (target) =>
    checked(target.includes("@") ? "mail address" : "alias name", target),
  );
  await engine.deleteMany(
    db,
    "routes",
    removed.map((target) => [route.name, target]),
  );
  await engine.insertMany(
    db,
    "routes",
    added.map((target) => [route.name, target]),
  );
}

export const ROUTE: Rules<"route"> = {
  mayEdit,
  async create(edit, name, { targets }) {
    await requireFree(edit.db, "route", checked("event code", name));
    const why = whyNoEvent(name);
    if (why) throw new Refused(why);
    await setRoute(edit, { name, targets: [] }, targets);
  },
  modify: (edit, route, { targets }) => setRoute(edit, route, targets),
  inactivate: (edit, route) => setRoute(edit, route, []),
};

const onlyOne = (): Promise<never> =>
  Promise.reject(new Refused("a site has exactly one domain; change it with `gash domain modify`"));

export const DOMAIN: Rules<"domain"> = {
  mayEdit,
  spell: (name, domain) => name.toLowerCase().replace(/\.$/, "") || domain,
  create: onlyOne,
  async modify(edit, old, values) {
    const { db } = edit;
    const name = checked("host name", values.rename?.toLowerCase().replace(/\.$/, "") ?? old.name);
    const servers = edited(old.nameServers, values.nameServers, (server) =>
      checked("host name", qualified(server, name)),
    ).next;
    for (const server of servers.filter((one) => isInDomain(one, name))) {
      if (
        !(await db
          .selectFrom("host_names")
          .select("name")
          .where("name", "=", server)
          .where("is_alias", "=", 0)
          .executeTakeFirst())
      )
        throw new Refused(`the name server ${server} needs an address; create that system first`);
    }
    const hostmaster = checkedOrNull("mail address", values.hostmaster ?? old.hostmaster ?? "");
    const nis_domain = checkedOrNull("name", values.nisDomain ?? old.nisDomain) ?? "";
    await db.updateTable("domain").set({ name, name_servers: servers.join(), hostmaster, nis_domain }).execute();
    if (name !== old.name) await followDomain(edit, name);
    const systems = name === old.name ? [] : await db.selectFrom("systems").select("name").execute();
    const left = systems.map((row) => row.name).filter((host) => isInDomain(host, old.name) && !isInDomain(host, name));
    if (left.length > 0)
      edit.notes.push(`warning: ${listed(left.sort())} will not be in the new zone; rename each with \`gash system\``);
    if (name !== old.name || servers.join() !== old.nameServers.join() || hostmaster !== old.hostmaster)
      await raiseAllSerials(edit, name);
  },
  inactivate: onlyOne,
};
