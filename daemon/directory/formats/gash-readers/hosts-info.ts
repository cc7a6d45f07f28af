// hosts_info: a line for each system, and one that starts with > for each of its interfaces.

import { readAddress, readEther } from "../../../../policy/gash/addresses.ts";
import type { Interface, SystemRecord } from "../../../../policy/gash/model.ts";
import { type Form, qualified } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { fieldsIn, type Line, linesOf, type Place, type Report, where, wordsIn } from "./lines.ts";

/** Its names are in full, but not yet checked. */
export interface System extends SystemRecord {
  readonly at: Place;
  aliases: string[];
  readonly interfaces: (Interface & { readonly at: Place })[];
}

export function readHostsInfo(file: SourceFile, report: Report, domain: string): System[] {
  const systems = new Map<string, System>();
  const lines = linesOf(file, report);
  for (const line of lines.filter(({ text }) => !text.startsWith(">"))) {
    const system = readSystem(line, report, domain);
    const first = system && systems.get(system.name);
    if (first) report.error(line.at, `${shown(first.name)} is at ${where(first.at)} too; keep one`);
    else if (system) systems.set(system.name, system);
  }
  for (const { at, text } of lines.filter((line) => line.text.startsWith(">"))) {
    const [, names = "", rest = ""] = /^>([^:]*):(.*)$/s.exec(text) ?? [];
    const [own = "", host = "", ...aliases] = names.split(",").map((name) => name.trim());
    // An IPv6 address has colons of its own.
    const cut = readAddress(rest.trim()) ? rest.length : rest.lastIndexOf(":");
    const [address, etherText] = [readAddress(rest.slice(0, cut).trim()), rest.slice(cut + 1).trim()];
    const system = systems.get(qualified(host, domain));
    const ether = readEther(etherText) ?? null;
    if (!address) report.error(at, "this is no interface; write >name, system, aliases : address : Ethernet address");
    else if (!system) report.skip(at, address, `this file has no system ${shown(host)}`);
    else {
      if (etherText && !ether) report.skip(at, shown(etherText), "it is no Ethernet address");
      const name = own && qualified(own, domain) !== system.name ? qualified(own, domain) : null;
      const others = wordsIn(aliases.join()).map((alias) => qualified(alias, domain));
      system.interfaces.push({ at, address, name, aliases: others, ether });
    }
  }
  return [...systems.values()];
}

function readSystem({ at, text }: Line, report: Report, domain: string): System | undefined {
  const [names = "", managers, room, type, maker, model, os, user] = fieldsIn(text);
  if (os === undefined)
    return report.error(at, "this is no system; write names : managers : room : type : maker : model : os : user");
  const [name = "", , ...aliases] = names.split(",");
  const kept = (form: Form, value = ""): string =>
    value && report.accepts(at, "a system's detail", form, value) ? value : "";
  return {
    at,
    name: qualified(name.trim(), domain),
    aliases: wordsIn(aliases.join()).map((alias) => qualified(alias, domain)),
    interfaces: [],
    room: kept("label", room) || null,
    type: kept("label", type) || null,
    maker: kept("text", maker),
    model: kept("text", model),
    os: kept("text", os),
    managers: wordsIn(managers),
    user: user || null,
  };
}
