// Commands check every field. This checks again, for rows that came some other way, such as straight into the database.

import type { AllRecords, Kind, Records } from "../../../../policy/gash/model.ts";
import { type Form, whyNot } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";

type Why = string | undefined;

function whyNotAll(form: Form, ...texts: readonly (string | null | readonly string[])[]): Why {
  for (const text of texts) {
    for (const one of typeof text === "string" ? [text] : (text ?? [])) {
      const why = whyNot(form, one);
      if (why) return why;
    }
  }
  return undefined;
}

function first<T>(items: readonly T[], why: (item: T) => Why): Why {
  return items.map(why).find(Boolean);
}

function whyNotAddress(text: string | null): Why {
  return text === null || /^[\da-f:.]+$/.test(text) ? undefined : `${shown(text)} is no address`;
}

function whyNotLocation(text: string): Why {
  const [, host = "", path = ""] = /^([^:]*):(.*)$/s.exec(text) ?? [];
  return whyNot("host name", host) ?? whyNot("path", path);
}

/** Records and their lists never change, so one that has passed need not be checked again. */
const passed = new WeakSet<object>();

/** The records without those that could break a file, and a note for each of those. */
export function soundPart(records: AllRecords): { readonly records: AllRecords; readonly notes: string[] } {
  const notes: string[] = [];
  function sound<K extends Kind>(kind: K, whyBad: (record: Records[K]) => Why): readonly Records[K][] {
    const ofKind: readonly Records[K][] = records[kind];
    if (passed.has(ofKind)) return ofKind;
    const kept = ofKind.filter((record) => {
      if (passed.has(record)) return true;
      const why = whyBad(record);
      if (why) notes.push(`the ${kind} ${shown(record.name)} is left out: ${why}`);
      else passed.add(record);
      return !why;
    });
    if (kept.length < ofKind.length) return kept;
    passed.add(ofKind);
    return ofKind;
  }
  const kept = {
    user: sound(
      "user",
      (one) =>
        whyNot("user name", one.name) ??
        whyNotAll("personal detail", one.fullName, one.office, one.phone, one.homePhone) ??
        whyNotAll("path", one.home, one.shell) ??
        whyNotAll("alias name", one.signature),
    ),
    netgroup: sound("netgroup", ({ name }) => whyNot("name", name)),
    system: sound(
      "system",
      ({ name, aliases, interfaces }) =>
        whyNotAll("host name", name, aliases) ??
        first(
          interfaces,
          (one) =>
            whyNotAll("host name", one.name, one.aliases) ?? whyNotAddress(one.address) ?? whyNotAddress(one.ether),
        ),
    ),
    alias: sound(
      "alias",
      ({ name, aliases, signature, targets }) =>
        whyNotAll("alias name", name, aliases, signature) ??
        first(targets, (target) => whyNot(target.includes("@") ? "mail address" : "alias name", target)),
    ),
    volume: sound(
      "volume",
      (one) => whyNot("name", one.name) ?? whyNot("mount options", one.options) ?? first(one.locations, whyNotLocation),
    ),
    homemap: sound("homemap", ({ name, includes }) =>
      whyNotAll(
        "name",
        name,
        includes.map((map) => map.replace(/^auto\.home\./, "")),
      ),
    ),
    domain: sound(
      "domain",
      (one) =>
        whyNotAll("host name", one.name, one.nameServers) ??
        whyNotAll("mail address", one.hostmaster) ??
        whyNotAll("name", one.nisDomain || null),
    ),
  };
  return { records: { ...records, ...kept }, notes };
}
