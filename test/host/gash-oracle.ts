// The paper's rules, written again over what the lists show. It shares no code with the directory.
import type { AdminRecord, AllRecords, SystemRecord } from "../../policy/gash/model.ts";

const MASKS = ["groupMask", "userNetgroupMask", "systemNetgroupMask", "aliasMask", "homemapMask"] as const;

const namesOf = (records: readonly { name: string }[]) => records.map(({ name }) => name);
const hostOf = (location: string) => location.split(":")[0] ?? "";
const hostNames = ({ name, aliases, interfaces }: SystemRecord) => [
  name,
  ...aliases,
  ...interfaces.flatMap((one) => [...(one.name ? [one.name] : []), ...one.aliases]),
];

export function brokenReferences(site: AllRecords): string[] {
  const faults: string[] = [];
  function among(what: string, items: readonly (string | null)[], known: readonly string[]): void {
    for (const item of items) if (item === null || !known.includes(item)) faults.push(`${what}: no ${item}`);
  }
  function unique(what: string, items: readonly unknown[]): void {
    if (new Set(items).size < items.length) faults.push(`${what} twice: ${items}`);
  }
  const [users, volumes, hosts] = [namesOf(site.user), namesOf(site.volume), site.system.flatMap(hostNames)];
  unique(
    "uid",
    site.user.map(({ uid }) => uid),
  );
  unique(
    "gid",
    site.group.map(({ gid }) => gid),
  );
  unique(
    "code",
    site.admin.map(({ code }) => code),
  );
  unique("host name", hosts);
  unique(
    "address",
    site.system.flatMap(({ interfaces }) => interfaces.map(({ address }) => address)),
  );
  unique(
    "mail name",
    site.alias.flatMap(({ name, aliases }) => [name, ...aliases]),
  );

  among("user's alias", users, namesOf(site.alias.filter(({ type }) => type === "user")));
  among("alias's user", namesOf(site.alias.filter(({ type }) => type === "user")), users);
  among("administrator", namesOf(site.admin), namesOf(site.user.filter(({ active }) => active)));
  for (const { name, group, volume, active, shell } of site.user) {
    const holding = site.group.filter((one) => !active || (one.active && one.members.includes(name)));
    among(`default group of ${name}`, [group], namesOf(holding));
    among(`home of ${name}`, [volume], volumes);
    if (!active) among(`shell of ${name}`, [shell], ["/bin/false"]);
  }
  for (const { name, members } of site.group) among(name, members, users);
  for (const { name, type, members } of site.netgroup) {
    const nested = site.netgroup.filter((one) => one.type === type && one.name !== name).map((one) => `@${one.name}`);
    among(name, members, [...nested, ...(type === "user" ? users : namesOf(site.system))]);
    if (type === "user") among(`alias of ${name}`, [name.slice(0, -2)], namesOf(site.alias));
  }
  for (const { name, targets } of site.alias) {
    const others = namesOf(site.alias).filter((other) => other !== name);
    among(
      name,
      targets.filter((one) => !one.includes("@")),
      others,
    );
    among(
      name,
      targets.flatMap((one) => /@(.*\.example\.org)$/.exec(one)?.[1] ?? []),
      hosts,
    );
  }
  for (const { name, managers, room, interfaces } of site.system) {
    among(name, managers, users);
    const prefixes = site.room.find((one) => one.name === room)?.networks.map((one) => one.replace(/0?\/\d+$/, ""));
    among(
      `network of ${name}`,
      interfaces.map(({ address }) => address.replace(/[\da-f]+$/, "")),
      prefixes ?? [],
    );
  }
  for (const { name, locations } of site.volume)
    among(name, locations.length > 0 ? locations.map(hostOf) : [null], hosts);
  for (const { name, homes } of site.homemap) {
    const residents = homes.map((home) => home.split("=")[0] ?? "");
    unique(`user in ${name}`, residents);
    among(name, residents, users);
    among(
      name,
      homes.map((home) => home.split("=")[1] ?? ""),
      volumes,
    );
  }
  return faults;
}

function inRange(id: number, range: string): boolean {
  const [low = 1, high = 0] = range === "" ? [] : range.split("-").map(Number);
  return low <= id && id <= high;
}

const fits = (text: string | null, mask: string) =>
  text !== null && mask !== "" && text.startsWith(mask.replace("*", ""));

function isWithin(other: AdminRecord, admin: AdminRecord): boolean {
  const covers = (key: "uids" | "gids") =>
    other[key] === "" || other[key].split("-").every((end) => inRange(Number(end), admin[key]));
  return (
    other.commands.every((set) => admin.commands.includes(set)) &&
    covers("uids") &&
    covers("gids") &&
    MASKS.every((key) => other[key] === "" || fits(other[key], admin[key]))
  );
}

const hasUser = (admin: AdminRecord, { name, uid }: AllRecords["user"][number]) =>
  inRange(uid, admin.uids) || admin.transferred?.includes(name);

/** Every name under which something is the administrator's to change. The test gives no two kinds the same name. */
export function namesUnder(site: AllRecords, admin: AdminRecord, self: readonly string[] = [admin.name]): string[] {
  const systems = site.system.filter(({ managers }) => managers.some((name) => self.includes(name)));
  const hosts = systems.flatMap(hostNames);
  const isStronger = (name: string) =>
    site.admin.some((other) => other.name === name && !isWithin(other, admin)) ||
    site.system.some((system) => system.managers.includes(name) && !systems.includes(system));
  const netgroups = site.netgroup.filter(({ name, type }) => fits(name, admin[`${type}NetgroupMask`]));
  return [
    ...hosts,
    ...namesOf(site.user.filter((user) => hasUser(admin, user) && !isStronger(user.name))),
    ...namesOf(site.group.filter(({ name, gid }) => inRange(gid, admin.gids) && fits(name, admin.groupMask))),
    ...namesOf(netgroups).flatMap((name) => [name, name.slice(0, -2)]),
    ...namesOf(site.alias.filter(({ code }) => fits(code, admin.aliasMask))),
    ...namesOf(site.volume.filter(({ locations }) => locations.some((one) => hosts.includes(hostOf(one))))),
    ...namesOf(site.homemap.filter(({ name }) => fits(name, admin.homemapMask))),
  ];
}

/**
 * Others' records may change only where they refer to what is the administrator's, and their groups gain nobody.
 * `inactivated` may be a user who holds more, if that is not in gash privileges and their mail stays as it was.
 */
export function trespasses(before: AllRecords, after: AllRecords, admin: AdminRecord, inactivated?: string): string[] {
  const uid = before.user.find(({ name }) => name === admin.name)?.uid;
  const self = [admin.name, ...namesOf(after.user.filter((user) => user.uid === uid))];
  const existed = new Set(Object.values(before).flatMap(namesOf));
  const gained = namesUnder(after, admin, self).filter((name) => !existed.has(name));
  const mine = new Set([...namesUnder(before, admin), ...gained]);
  const [was, is] = [before, after].map((site) => site.user.find(({ name }) => name === inactivated));
  const isAbove = before.admin.some((other) => other.name === inactivated && !isWithin(other, admin));
  if (was && hasUser(admin, was) && !isAbove && was.email.join() === is?.email.join()) mine.add(was.name);
  const isMine = (item: unknown) => typeof item === "string" && item.split(/[@:=]/).some((part) => mine.has(part));
  const rest = (site: AllRecords) =>
    Object.entries(site).flatMap(([kind, records]: [string, readonly { name: string }[]]) =>
      records
        .filter(({ name }) => !mine.has(name))
        .map((record) => ("type" in record && record.type === "netgroup" ? { ...record, targets: [] } : record))
        .map((record) =>
          JSON.stringify([kind, record], (key, value) => {
            if (key === "transferred" && value.every(isMine)) return undefined;
            if (Array.isArray(value)) return value.filter((item) => !isMine(item));
            return key === "group" || key === "volume" ? undefined : value;
          }),
        ),
    );
  const [old, now] = [rest(before), rest(after)];
  const faults = [...old.filter((one) => !now.includes(one)), ...now.filter((one) => !old.includes(one))];

  for (const user of before.user.filter(({ name }) => !mine.has(name))) {
    const { gid, volume = null } = after.user.find(({ name }) => name === user.name) ?? {};
    const wasRenamed = !namesOf(after.volume).includes(user.volume ?? "");
    if (gid !== user.gid || (volume !== user.volume && !wasRenamed)) faults.push(`the group or home of ${user.name}`);
  }
  for (const kind of ["group", "netgroup"] as const) {
    for (const { name, members } of after[kind].filter((one) => !mine.has(one.name)))
      if (members.length > (before[kind].find((one) => one.name === name)?.members.length ?? 0))
        faults.push(`${name} gained a member`);
  }
  for (const other of after.admin.filter(({ name }) => mine.has(name)))
    if (!isWithin(other, admin)) faults.push(`${other.name} holds more than ${admin.name}`);
  return faults;
}
