import { isOfNoCard } from "../../../../policy/gash/addresses.ts";
import type { Values } from "../../../../policy/gash/fields.ts";
import type { SystemRecord } from "../../../../policy/gash/model.ts";
import { qualified } from "../../../../policy/gash/syntax.ts";
import { enrol, membersNamed } from "../../groups/principals.ts";
import { listed, Refused } from "../../request/refused.ts";
import { pagesOf } from "../../store/pages.ts";
import { retire } from "../allocation.ts";
import { checked, type Editing, edited, find, newIds, type Rules } from "../editing.ts";
import { loadVolumes } from "../load/machines.ts";
import type { Stored } from "../load/rows.ts";
import { raiseSerials, zonesChanged } from "../zones.ts";
import { meantAsHost, noteMisfits, settleInterfaces } from "./system-interfaces.ts";
import { checkNames, follow, nameRows, writeNames } from "./system-names.ts";

type System = Stored<SystemRecord>;

const BLANK = {
  aliases: [],
  interfaces: [],
  room: null,
  type: null,
  maker: "",
  model: "",
  os: "",
  managers: [],
  user: null,
};

export const SYSTEM: Rules<"system"> = {
  spell: qualified,
  mayEdit: (delegate, { managers }) => managers.includes(delegate.name),

  async create(edit, name, values, typed) {
    meantAsHost(typed, edit.domain);
    const managers = edited([], values.managers).next;
    // Last, since the first manager of a dial-in system is its user.
    const withCreator = edit.delegate ? [...managers, edit.delegate.name] : managers;
    await save(edit, undefined, { ...BLANK, id: await newIds(edit.db), name }, { ...values, managers: withCreator });
  },

  modify: (edit, system, values) => save(edit, system, system, values),

  async inactivate(edit, system) {
    const { db } = edit;
    const names = nameRows(system).map(({ name }) => name);
    const isHere = (location: string): boolean => names.some((name) => location.startsWith(`${name}:`));
    const stranded = (await loadVolumes(db)).filter(({ locations }) => locations.every(isHere)).map(({ name }) => name);
    if (stranded.length > 0)
      throw new Refused(`${system.name} alone serves ${listed(stranded)}; move or remove those volumes first`);
    for await (const page of pagesOf(names)) await db.deleteFrom("locations").where("host", "in", page).execute();
    for (const name of names) await follow(edit, name, undefined);
    await db.deleteFrom("systems").where("id", "=", system.id).execute();
    await settle(edit, system, undefined);
  },
};

async function userIds(edit: Editing, names: readonly string[]): Promise<number[]> {
  const ids: number[] = [];
  for (const name of names)
    ids.push(...(await enrol(edit, await membersNamed(edit, [checked("user name", name)]))).map(({ id }) => id));
  return [...new Set(ids)];
}

async function save(edit: Editing, old: System | undefined, base: System, values: Values<"system">): Promise<void> {
  const { db, engine, domain } = edit;
  const named = async (kind: "room" | "type"): Promise<string | null> =>
    values[kind] ? (await find(db, kind, values[kind])).name : base[kind];
  const name = values.rename === undefined ? base.name : meantAsHost(values.rename, domain);
  const placed = { ...base, room: await named("room"), type: await named("type") };
  const interfaces = await settleInterfaces(edit, placed, values.interfaces, placed.room !== base.room);
  const system: System = {
    ...placed,
    name,
    aliases: edited(base.aliases, values.aliases, (alias) =>
      base.aliases.includes(qualified(alias, domain)) ? qualified(alias, domain) : meantAsHost(alias, domain),
    ).next.filter((alias) => alias !== name),
    interfaces: interfaces.map((one) => ({
      ...one,
      name: one.name === name ? null : one.name,
      aliases: one.aliases.filter((alias) => alias !== name),
    })),
    maker: checked("text", values.maker) ?? base.maker,
    model: checked("text", values.model) ?? base.model,
    os: checked("text", values.os) ?? base.os,
    managers: edited(base.managers, values.managers).next,
    user: values.user === undefined ? base.user : values.user || null,
  };
  await checkNames(edit, system);
  await checkEthers(edit, system, base);
  if (old && system.type && system.type !== old.type)
    await noteMisfits(edit, [system], await find(db, "type", system.type));
  if (system.type && (await find(db, "type", system.type)).dialIn && !system.user && system.managers.length === 0)
    throw new Refused(`a system of type ${system.type} belongs to someone who dials in; give --user`);

  const { id, room, type, maker, model, os } = system;
  const [user_id = null] = await userIds(edit, system.user ? [system.user] : []);
  const row = { id, name, room, type, maker, model, os, user_id };
  await db
    .insertInto("systems")
    .values(row)
    .onConflict((on) => on.column("id").doUpdateSet(row))
    .execute();
  await writeNames(edit, old, system);
  if (JSON.stringify(system.interfaces) !== JSON.stringify(base.interfaces)) {
    await db.deleteFrom("interfaces").where("system_id", "=", id).execute();
    await engine.insertMany(
      db,
      "interfaces",
      system.interfaces.map(({ address, ether }, position) => [address, id, position, ether]),
    );
  }
  if (system.managers.join() !== base.managers.join()) {
    await db.deleteFrom("managers").where("system_id", "=", id).execute();
    await engine.insertMany(
      db,
      "managers",
      (await userIds(edit, system.managers)).map((user, position) => [id, user, position]),
    );
  }
  await settle(edit, old, system);
}

async function checkEthers({ db }: Editing, { id, interfaces }: System, old: System): Promise<void> {
  for (const { ether } of interfaces.filter((one) => one.ether)) {
    if (isOfNoCard(ether) && !old.interfaces.some((one) => one.ether === ether))
      throw new Refused(`no card has the Ethernet address ${ether}; give the card's own, or leave it out`);
    const holder = await db
      .selectFrom("interfaces")
      .select("address")
      .where("ether", "=", ether)
      .where("system_id", "<>", id)
      .executeTakeFirst();
    if (holder) throw new Refused(`the Ethernet address ${ether} belongs to ${holder.address} already`);
  }
}

async function settle(edit: Editing, old: System | undefined, system: System | undefined): Promise<void> {
  for (const { address } of old?.interfaces ?? []) {
    if (!system?.interfaces.some((one) => one.address === address)) await retire(edit, "address", address);
  }
  for (const manager of [...(old?.managers ?? []), ...(system?.managers ?? [])]) edit.concerned.add(manager);
  await raiseSerials(edit, zonesChanged(old ? [old] : [], system ? [system] : [], edit.domain));
}
