import Database from "better-sqlite3";
import fc from "fast-check";
import { expect, test } from "vitest";
import { asRoot, STORE } from "../host/directory.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

const ENDS = ["2090-01-01T00:00:00Z", "2091-01-01T00:00:00Z", "2092-01-01T00:00:00Z"];
const MOMENTS = [Date.now() / 1000, ...ENDS.flatMap((end) => [-1, 0].map((offset) => Date.parse(end) / 1000 + offset))];
const SCOPES = ["global", "east", "west"];

const group = fc.constantFrom("a", "b", "c", "d", "e");
const who = fc.uniqueArray(
  fc.oneof(
    fc.constantFrom("alice", "bob", "olive"),
    group.map((name) => `%${name}`),
  ),
  { minLength: 1, maxLength: 2 },
);
const scope = fc.constantFrom("global", ...SCOPES);
const call = (operation: string, input: object, weight = 1) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(operation), fc.record(input)),
});
const change = fc.oneof(
  call("addmember", { group, who, scope, until: fc.constantFrom(null, ...ENDS) }, 10),
  call("exclude", { group, who }, 3),
  call("unexclude", { group, who }, 3),
  call("delmember", { group, who }, 3),
  call("creategrp", { group }, 3),
  call("setgrp", { group, scope, mandatory: fc.boolean() }),
  call("deletegrp", { group }),
  call("deluser", { user: fc.constantFrom("alice", "bob") }),
);

function tables() {
  const db = new Database(STORE, { readonly: true });
  const [principals, groups, members, exclusions, cps] = ["principals", "groups", "members", "exclusions", "cps"].map(
    (table) => db.prepare(`select * from ${table}`).all(),
  );
  db.close();
  return { principals, groups, members, exclusions, cps };
}

/** Membership at one moment on one host, straight from its definition and sharing no code with the directory. */
function isIn(stored, id: number, groupId: number, moment: number, host: string): boolean {
  if (id === groupId) return true;
  const shows = (rowScope: string) => rowScope === "global" || rowScope === host;
  const isBarred = stored.exclusions.some(
    (row) => row.group_id === groupId && SCOPES.some((any) => isIn(stored, id, row.member_id, moment, any)),
  );
  const hasWayIn = stored.members.some(
    (row) =>
      row.group_id === groupId &&
      shows(row.scope) &&
      (row.until ?? Infinity) > moment &&
      isIn(stored, id, row.member_id, moment, host),
  );
  return hasWayIn && !isBarred && shows(stored.groups.find((row) => row.id === groupId).scope);
}

test("after any sequence of changes, the stored CPS equals one computed from scratch", {
  timeout: 180_000,
}, async () => {
  const seen = { nested: 0, returning: 0 };
  for (const name of "abcde") await asRoot("creategrp", { group: name });
  for (const [step, [operation, input]] of fc.sample(change, { seed: 7, numRuns: 400 }).entries()) {
    await asRoot(operation, input).catch((error) =>
      expect(error.message).toMatch(/cycle|no group|already|not a direct|not excluded|only in scope/),
    );
    const stored = tables();
    const wrong = [];
    for (const { id } of stored.principals) {
      for (const { id: groupId } of stored.groups.filter((row) => row.id !== id)) {
        const rows = stored.cps.filter((row) => row.member_id === id && row.group_id === groupId);
        if (rows.length > 0 && !stored.members.some((row) => row.member_id === id && row.group_id === groupId))
          seen.nested++;
        if (rows.some(({ since }) => since > 0)) seen.returning++;
        for (const [moment, host] of MOMENTS.flatMap((each) => SCOPES.map((where) => [each, where]))) {
          const holds = rows.some(
            (row) => ["global", host].includes(row.scope) && row.since <= moment && (row.until ?? Infinity) > moment,
          );
          if (holds !== isIn(stored, id, groupId, moment, host)) wrong.push({ id, groupId, moment, host, holds });
        }
      }
    }
    expect(wrong, `after step ${step}, ${operation} ${JSON.stringify(input)}`).toEqual([]);
  }
  expect(seen.nested, "some memberships came through nesting").toBeGreaterThan(50);
  expect(seen.returning, "some exclusions rested on a membership that ends").toBeGreaterThan(5);
});
