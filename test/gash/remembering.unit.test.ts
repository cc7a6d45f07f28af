// What the publisher remembers must never show in a file. The sites of the other tests fit in one batch.
import fc from "fast-check";
import { expect, test } from "vitest";
import { shadowFile } from "../../daemon/directory/formats/gash-writers/accounts.ts";
import { gashFiles } from "../../daemon/directory/formats/gash-writers/files.ts";
import { eachRecord, Remembered } from "../../daemon/directory/formats/gash-writers/remembering.ts";
import { patched } from "../../daemon/directory/publishing/patched.ts";
import { byName } from "../../daemon/directory/request/by-name.ts";
import { type AllRecords, KINDS } from "../../policy/gash/model.ts";

const SIZE = 300;
const times = <T>(one: (n: number) => T) => Array.from({ length: SIZE }, (_, n) => one(n));

/** Each step removes, adds or renames a few records. */
function* versions<Item extends { id: number; name: string }>(make: (id: number, word: number) => Item, steps: number) {
  let list = patched(
    [],
    undefined,
    times((id) => make(id, id)),
  );
  const edits = fc.uniqueArray(fc.noBias(fc.nat(SIZE + 30)), { maxLength: 4 });
  for (const [step, ids] of fc.sample(edits, { seed: 1994, numRuns: steps }).entries()) {
    const fresh = ids.filter((id) => (id + step) % 4 > 0).map((id) => make(id, id * (step + 7)));
    const expected = [...list.filter(({ id }) => !ids.includes(id)), ...fresh].sort(byName);
    list = patched(list, ids, fresh);
    expect(list).toEqual(expected);
    yield list;
  }
}

test("a text made in batches has each record once and in order, and most of it is not made again", () => {
  let made = 0;
  const text = eachRecord(({ name }: { name: string }, end: string) => {
    made++;
    return name + end;
  });
  let last: readonly { name: string }[] = [];
  for (last of versions((id, word) => ({ id, name: `${word % 97}-${id}` }), 100))
    expect(text(last, ",").join("")).toBe(last.map(({ name }) => `${name},`).join(""));
  made = 0;
  text([...last, { name: "new" }], ",");
  expect(made).toBe(1);
  expect(text(last, ";").join("")).toBe(last.map(({ name }) => `${name};`).join(""));
});

test("the files of many systems equal those made from nothing, after each change", () => {
  const system = (id: number, word: number) => ({
    ...{ id, name: `h${word % 97}-${id}.example.org`, aliases: [`a${word % 13}-${id}.example.org`] },
    ...{ maker: "", model: "", os: "", type: null, user: null, managers: [] },
    interfaces: [{ address: `10.${word % 3}.${id >> 8}.${id & 255}`, name: null, aliases: [], ether: null }],
  });
  const domain = [{ name: "example.org", nameServers: [], hostmaster: null, nisDomain: "" }];
  const blank = { ...Object.fromEntries(KINDS.map((kind) => [kind, []])), domain };
  const earlier = new Remembered();
  let serial = 0;
  for (const list of versions(system, 20)) {
    const site = { ...blank, system: list } as unknown as AllRecords;
    const serials = new Map([["example.org", serial++ >> 1]]);
    expect(gashFiles(site, serials, earlier)).toEqual(gashFiles(structuredClone(site), serials));
  }
});

test("an inactive account's line changes when it expires, and again if the clock is set back", () => {
  const DAY = 86400;
  const passwords = times((n) => ({ name: `u${n}`, hash: null, changed: 0, expires: (n + 10) * DAY, active: false }));
  const expiryAt = (now: number) => /^u200:.*:(\d+):$/m.exec(shadowFile(passwords, now).join(""))?.[1];
  expect([0, 210 * DAY - 1, 210 * DAY, 400 * DAY, 209 * DAY].map(expiryAt)).toEqual(["1", "1", "210", "210", "1"]);
});
