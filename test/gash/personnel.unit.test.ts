import { expect, test } from "vitest";
import { checkPersonnel } from "../../client/gash/personnel.ts";

const ACCOUNTS = [
  { name: "ann", active: true, personnelId: "E-1" },
  { name: "bob", active: true, personnelId: "E-2" },
  { name: "cy", active: true, personnelId: "E-3" },
  { name: "di", active: false, personnelId: "E-4" },
];

test.each([
  "E-1\n\n  e-2  \n# E-3 has left\n",
  "E-1, E-2",
  "Ann Lee  E-1\nBob  E-2\nEve  E-30",
  'Name,Id,Supervisor\n"Lee, Ann",E-1,E-3\nBob,"E-2",E-3\n',
  "Staff, March\nId;Name\nE-1;Lee, Ann\nE-2;Bob",
  "Lee, Ann\tE-1\nRay, Bob\tE-2",
])("only cy is missing from %j", (text) => {
  expect(checkPersonnel(text, ACCOUNTS)).toMatchObject([{ text: expect.stringContaining("cy is not on") }]);
});

test.each([
  ["", /no account's personnel id/],
  ["ann\nbob", /no account's personnel id/],
  ["E-1,E-3\nE-2,E-1", /two columns/],
])("%j is refused", (text, why) => {
  expect(() => checkPersonnel(text, ACCOUNTS)).toThrow(why);
});

test.each([
  [["0012", "77", "5"], "Name;Id\nA;12\nB;077", ["5"]],
  [["0012", "12"], "12", ["0012"]],
  [["0012", "7"], "12\n012\n7", ["0012"]],
  [["001", "002", "003"], "1,001\n2,003\n3,009", ["002"]],
])("leading zeros count only where ids would collide: %j in %j", (ids, text, missing) => {
  const accounts = ids.map((id) => ({ name: id, active: true, personnelId: id }));
  expect(checkPersonnel(text, accounts).map((one) => one.text.split(" ")[2])).toEqual(missing);
});
