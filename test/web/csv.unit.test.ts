import { expect, test } from "vitest";
import { csvOf } from "../../client/web/parts/csv.ts";

test.for(["=1+1", "+1", "-1", "@SUM(A1)", "  =1", "\t1", "\r1", "\n=1", "\uff1d1"])("%j is no formula", (cell) => {
  expect(csvOf([["ann", cell]])).toBe(`"ann","'${cell}"\r\n`);
});

test("a cell cannot end itself and start a formula in the next", () => {
  expect(csvOf([['a",=1', "b\n=1"]])).toBe('"a"",=1","b\n=1"\r\n');
});

test("other cells are left as they are", () => {
  expect(csvOf([["ann-lee", ""], ["2090-06-30"]])).toBe('"ann-lee",""\r\n"2090-06-30"\r\n');
});
