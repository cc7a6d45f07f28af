import { expect, test } from "vitest";
import { linkCell } from "../../daemon/directory/formats/groups/cell-links.ts";
import { kindOfFile } from "../../daemon/directory/formats/groups/file-kind.ts";
import { readPdb } from "../../daemon/directory/formats/groups/pdb-reader.ts";
import { unixNamesFor } from "../../daemon/directory/formats/groups/unix-names.ts";
import { describeProblem } from "../../policy/text/problem.ts";

test.each([
  ["# (c) us\nstaff:x:9000:ann", "group"],
  ["nobody:*:-2:", "group"],
  ["ann:hash:19000:0:99999:7:::", "group"],
  ["+bob\nann:x:5:5:Ann (away):/home/ann:/bin/sh", "passwd"],
  ["ann:*:5:500::/:", "pdbtool users"],
  ["ann%team:*:-5:ann", "pdbtool groups"],
  ["ann:team\n-5 777\n()()()(+)(-);;", "pdb"],
])("%j is a %s file", (text, kind) => expect(kindOfFile(Buffer.from(text))).toBe(kind));

test("hex, comments and UTF-16 are read", () => {
  const text = "\ufeffa:b 0xfffffffb 0x10 # hm\r\n()()(-0x7)(+(16 -1))(-(3 0x2));\r\n;";
  const grants = [
    { who: 16, rights: 127, negative: false },
    { who: 3, rights: 2, negative: true },
  ];
  expect(readPdb("f", Buffer.from(text, "utf16le")).principals).toMatchObject([
    { id: -5, owner: 16, members: [-7], grants },
  ]);
});

test.each([
  ["a 1 ()()()(+)(-);\n", /^f:1:.*the file ends; check that it was not cut short/],
  [";\na 1 ()()()(+)(-);;", /^f:2:.*after the lone/],
  ["a 1\n(2)()()(+)(-);;", /^f:2:.*negative id.*found 2/],
  ["a 1 ()()()(+(1 128))(-);;", /rights from 0 to 127/],
  ["a 1 ()()()(+)(-);\nb 1 ()()()(+)(-);;", /^f:2:.*a has the id 1 at f:1/],
  ["a 1 ()()()(+)(-(9 1));;", /^f:1:.*no user or group has the id 9/],
])("%j is refused", (text, message) => {
  const { principals, problems } = readPdb("f", Buffer.from(text));
  expect([...problems, ...linkCell(principals).problems].map(describeProblem)).toEqual([
    expect.stringMatching(message),
  ]);
});

test.each([
  ["System:a", "a"],
  ["System:12", "System.12"],
  ["a:b/c", "a.b_c"],
  [`a:${"é".repeat(99)}`, `a.${"é".repeat(29)}`],
])("%s gets a valid Unix name", (foreign, name) => expect(unixNamesFor(foreign)[0]).toBe(name));
