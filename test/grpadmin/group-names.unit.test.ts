import fc from "fast-check";
import { expect, test } from "vitest";
import { groupFileLine, membersOf, readGroupFile } from "../../policy/groups/group-file.ts";
import { type NameKind, shown, whyBadName } from "../../policy/groups/names.ts";

test.each<[NameKind, string]>([
  ["user", "ann.lee@example.org"],
  ["user", "CAMPUS\\ann"],
  ["user", "desk7$"],
  ["user", "20451"],
  ["user", "józef"],
  ["user", "अनीता"],
  ["user", "é".repeat(32)],
  ["group", "3d-lab"],
  ["scope", "lab_2-east"],
])("the %s name %s is good", (kind, name) => {
  expect(whyBadName(kind, name)).toBeUndefined();
});

test.each<[NameKind, string, RegExp]>([
  ["user", "", /empty/],
  ["user", "ann,root", /','/],
  ["user", "ann\n", /U\+000A/],
  ["user", "ann lee", /a blank/],
  ["user", "ann\u3164", /U\+3164/],
  ["user", "a$b", /'\$'/],
  ["user", "$", /'\$'/],
  ["user", "-ann", /starts with/],
  ["user", "@net", /starts with/],
  ["user", "a".repeat(65), /65 bytes/],
  ["user", "é".repeat(33), /66 bytes/],
  ["group", "a:b", /':'/],
  ["group", "+lab", /'\+'/],
  ["group", "CAMPUS\\lab", /'\\'/],
  ["group", "1234", /gid/],
  ["scope", "Research", /lowercase/],
  ["scope", "a".repeat(33), /too long/],
])("the %s name %j is bad", (kind, name, why) => {
  expect(whyBadName(kind, name)).toMatch(why);
});

test("good names come back from a group file as they went in", () => {
  const name = fc.string({
    unit: fc.constantFrom(..."aaaaaaé1_.@\\-$+#:, \n\r\u00a0\ufeff"),
    minLength: 1,
    maxLength: 4,
  });
  const good = (kind: NameKind) => name.filter((text) => whyBadName(kind, text) === undefined);
  fc.assert(
    fc.property(good("group"), fc.uniqueArray(good("user")), (group, members) => {
      const { lines } = readGroupFile("f", Buffer.from(groupFileLine(group, 5000, members)));
      expect(lines.map((line) => [line.name, line.gid, membersOf(line)])).toEqual([[group, 5000, members]]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("shown text is short, and harmless on a terminal", () => {
  expect(shown("a\x1b[2J\nb")).toBe('"a\\x1b[2J\\x0ab"');
  expect(shown("x".repeat(5000))).toBe(`${"x".repeat(80)}...`);
});
