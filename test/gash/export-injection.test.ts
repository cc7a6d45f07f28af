import { expect, test } from "vitest";
import { type FIELDS, fieldsOf } from "../../policy/gash/fields.ts";
import { asRoot } from "../host/directory.ts";
import { DOMAIN, smallSite } from "../host/gash.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

test("rule 8: no field of any kind adds a line, a column or a pipe", async () => {
  await smallSite();
  await asRoot("netgroup.create", { name: "omg-u", members: ["olga"] });
  await asRoot("alias.create", { name: "crew", targets: ["olga"] });
  const names = { user: "olga", group: "omgall", netgroup: "omg-u", system: "files", alias: "crew", volume: "homes" };
  const subjects = { ...names, homemap: "default", room: "A101", type: "router", domain: DOMAIN };
  const attempts = ["a\nINJECTED", "a\rINJECTED", "a:INJECTED", "|INJECTED", "a,(,,)INJECTED", "/a\tINJECTED\\"];
  const call = asRoot as (operation: string, input: object) => Promise<unknown>;
  let taken = 0;
  for (const [kind, name] of Object.entries(subjects)) {
    for (const [field, { type }] of fieldsOf(kind as keyof typeof FIELDS, "modify")) {
      for (const text of type === "text" || type === "list" ? attempts : []) {
        // An interface is given as words, so these are just two names.
        if (field === "interfaces" && /^a\s/.test(text)) continue;
        const input = { name, [field]: type === "list" ? { add: [text] } : text };
        if (!(await call(`${kind}.modify`, input).catch(() => false))) continue;
        taken++;
        // Free text has two places: a person's details, and the quoted strings of a HINFO record.
        const rest = Object.values((await asRoot("site.export", { shadow: true })).files)
          .join("")
          .replace(/^(olga:x:\d+:\d+:)[^:\n]*(:[^:\n]*:[^:\n]*)$/m, "$1$2")
          .replace(/^olga(\t[^\t\n]*){3}\t(\S+)$/m, "$2")
          .replace(/HINFO\t"[^"\n]*" "[^"\n]*"$/m, "");
        expect(rest, JSON.stringify(input)).not.toMatch(/injected/i);
      }
    }
  }
  expect(taken).toBeGreaterThan(0);
}, 60_000);
