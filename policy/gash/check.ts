// The part of the consistency check that can be judged from the records alone.

import { shown } from "../groups/names.ts";
import { append } from "../multimap.ts";
import { isInNetwork, readNetwork } from "./addresses.ts";
import { isInDomain } from "./dns.ts";
import { whyNoEvent } from "./events.ts";
import { type AllRecords, DEFAULT_MAP, KINDS, NO_SHELL } from "./model.ts";
import { codeIn } from "./privileges.ts";
import { aliasOfNetgroup } from "./syntax.ts";

export interface Finding {
  /** An error is a broken reference or guarantee. A warning is only untidy. */
  readonly severity: "error" | "warning";
  readonly text: string;
}

type Texts = Generator<string>;

const MAP_PREFIX = "auto.home.";

export function findings(severity: Finding["severity"], texts: Iterable<string>): Finding[] {
  return [...texts].map((text) => ({ severity, text }));
}

export function checkRecords(records: AllRecords): Finding[] {
  return [
    ...[brokenPeople, brokenMachines, lineBreaks].flatMap((check) => findings("error", check(records))),
    ...[unownedCodes, idleRoutes, untidyPeople, untidyMachines].flatMap((check) => findings("warning", check(records))),
  ];
}

export function describeFindings(found: readonly Finding[]): string[] {
  const count = (severity: Finding["severity"]): string => {
    const { length } = found.filter((one) => one.severity === severity);
    return `${length} ${severity}${length === 1 ? "" : "s"}`;
  };
  return [...found.map(({ severity, text }) => `${severity}: ${text}`), `${count("error")}, ${count("warning")}`];
}

function* brokenPeople(records: AllRecords): Texts {
  const types = new Map(records.alias.map(({ name, type }) => [name, type]));
  const delegates = new Set(records.admin.map(({ name }) => name));
  for (const { name, active, shell } of records.user) {
    if (types.get(name) !== "user") yield `the user ${shown(name)} has no mail alias of that name`;
    if (!active && shell !== NO_SHELL) yield `the user ${shown(name)} is inactive, but has the shell ${shown(shell)}`;
    if (!active && delegates.has(name))
      yield `the user ${shown(name)} is inactive, but is a delegate; see \`gash admin inactivate\``;
  }
  for (const { name, type } of records.netgroup) {
    const alias = type === "user" ? aliasOfNetgroup(name) : undefined;
    if (alias && types.get(alias) !== "netgroup") yield `the netgroup ${shown(name)} has no mail alias ${shown(alias)}`;
  }
  for (const { name, aliases, signature } of records.alias) {
    if (signature && ![name, ...aliases].some((one) => one.toLowerCase() === signature.toLowerCase()))
      yield `the signature ${shown(signature)} is no name of ${shown(name)}; set another with --signature`;
  }
}

function* brokenMachines(records: AllRecords): Texts {
  for (const { name, locations } of records.volume)
    if (locations.length === 0) yield `the volume ${shown(name)} is on no system; give it --locations`;
  const maps = new Set(records.homemap.map(({ name }) => MAP_PREFIX + name));
  if (!maps.has(MAP_PREFIX + DEFAULT_MAP)) yield "the default home map is missing";
  for (const { name, includes } of records.homemap) {
    for (const other of includes.filter((one) => one.startsWith(MAP_PREFIX) && !maps.has(one)))
      yield `the home map ${shown(name)} includes ${shown(other)}, which does not exist; change its --includes`;
  }
  const hosts = new Set(
    records.system.flatMap((system) => [system.name, ...system.interfaces.map(({ name }) => name)]),
  );
  for (const { name, nameServers } of records.domain) {
    for (const server of nameServers.filter((one) => isInDomain(one, name) && !hosts.has(one)))
      yield `the name server ${shown(server)} is no system; see \`gash domain modify\``;
  }
}

/** No command lets one in, and it could add a line to a generated file. */
function* lineBreaks(records: AllRecords): Texts {
  const hasOne = (value: unknown): boolean =>
    typeof value === "object"
      ? Object.values(value ?? {}).some(hasOne)
      : typeof value === "string" && /[\n\r]/.test(value);
  for (const kind of KINDS) {
    for (const record of records[kind])
      if (hasOne(record)) yield `the ${kind} ${shown(record.name)} has a line break in a field; set that field again`;
  }
}

function* unownedCodes(records: AllRecords): Texts {
  const users = new Map<string, string[]>();
  for (const { name, code } of records.alias) if (code) append(users, code, `the alias ${shown(name)}`);
  for (const { name } of records.netgroup)
    if (/^...-[us]$/.test(name)) append(users, codeIn(name), `the netgroup ${shown(name)}`);
  for (const { code } of records.admin) users.delete(code);
  for (const [code, [first, ...more]] of users)
    yield `no delegate has the code ${shown(code)}, of ${first}${more.length > 0 ? ` and ${more.length} more` : ""}`;
}

function* idleRoutes(records: AllRecords): Texts {
  for (const { name } of records.route) {
    const why = whyNoEvent(name);
    if (why) yield `a route names nothing that gash mails, so replace it: ${why}`;
  }
}

function* untidyPeople(records: AllRecords): Texts {
  for (const { name, volume } of records.user)
    if (!volume) yield `the user ${shown(name)} has no home in the default map; give it a --volume`;
  for (const { name, type, targets } of records.alias)
    if (targets.length === 0 && (type === "list" || type === "external"))
      yield `the alias ${shown(name)} has no targets`;
  for (const loop of loopsIn(new Map(records.alias.map(({ name, targets }) => [name, targets]))))
    yield `aliases make a loop: ${loop}`;
  for (const loop of loopsIn(new Map(records.netgroup.map(({ name, members }) => [`@${name}`, members]))))
    yield `netgroups make a loop: ${loop}`;
}

function* untidyMachines(records: AllRecords): Texts {
  const rooms = new Map(
    records.room.map((room) => [room.name, room.networks.flatMap((one) => readNetwork(one) ?? [])]),
  );
  for (const [name, networks] of rooms)
    if (networks.length === 0) yield `the room ${shown(name)} has no network; give it --networks`;
  for (const { name, room, interfaces } of records.system) {
    if (interfaces.length === 0) yield `the system ${shown(name)} has no address`;
    const networks = rooms.get(room ?? "") ?? [];
    for (const { address } of networks.length > 0 ? interfaces : []) {
      if (!networks.some((network) => isInNetwork(address, network)))
        yield `${shown(address)} of ${shown(name)} is in no network of its room ${shown(room ?? "")}`;
    }
  }
}

/** At most one for each start, and without recursion, since a chain can be as long as there are records. */
function* loopsIn(graph: ReadonlyMap<string, readonly string[]>): Texts {
  const seen = new Set<string>();
  for (const start of graph.keys()) {
    const path: string[] = [];
    const onPath = new Set<string>();
    const ahead = [[start].values()];
    let loop: string[] | undefined;
    while (ahead.length > 0) {
      const next: string | undefined = ahead.at(-1)?.next().value;
      if (next === undefined) {
        ahead.pop();
        onPath.delete(path.pop() ?? "");
      } else if (onPath.has(next)) loop ??= [...path.slice(path.indexOf(next)), next];
      else if (graph.has(next) && !seen.has(next)) {
        seen.add(next);
        onPath.add(next);
        path.push(next);
        ahead.push([...(graph.get(next) ?? [])].values());
      }
    }
    if (loop) yield loop.map(shown).join(" -> ");
  }
}
