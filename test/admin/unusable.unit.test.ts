import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { afterAll, expect, test } from "vitest";
import { draftPolicy } from "../../daemon/admin/review/draft-policy.ts";
import { unusableHints } from "../../daemon/admin/review/hints/unusable.ts";
import { programInspector } from "../../daemon/admin/review/inspect-program.ts";

const JAIL = mkdtempSync(`${tmpdir()}/jail-`);
mkdirSync(`${JAIL}/My App`);
writeFileSync(`${JAIL}/My App/run`, "");
symlinkSync("/gone", `${JAIL}/link`);
afterAll(() => rmSync(JAIL, { recursive: true }));

function said(text: string, file = "op.access") {
  const { rules } = draftPolicy(file, Buffer.from(text));
  expect(rules.size).toBe(1);
  return unusableHints(rules.values(), programInspector()).map(({ message, mend }) => `${message}; ${mend}`);
}

test.each([
  ["x /bin/sh;", /^nobody but root may run x, since it names no user.*users=NAME/],
  ["x /no/such; users=ann", /^there is no program \/no\/such on this host; correct the path/],
  ["x /no/such/$1; users=ann", /^there is no folder \/no\/such\/ /],
  ["x /no/env; users=ann", /did you mean \/usr\/bin\/env\?/],
  [`x /bin/sh; users=ann chroot=${JAIL}`, /^there is no program \/bin\/sh inside /],
  [`x ${JAIL}/link; users=ann`, /^there is no program/],
  ['x "/bin/ls -l /tmp"; users=ann', /quotes make one word.*; leave them out/],
  ["x '/bin/ls $1'; users=ann", /quotes make one word/],
  ['x "/bin/cat /var/log/$1"; users=ann', /quotes make one word/],
])("%s gets a hint in both dialects", (text, hint) => {
  for (const file of ["op.access", "op.conf"]) expect(said(text, file)).toEqual([expect.stringMatching(hint)]);
});

test("a ban alone admits nobody", () => {
  expect(said("x /bin/sh; users=!bob")).toEqual([expect.stringContaining("a name with ! only keeps people out")]);
});

test.each([
  "DEFAULT groups=web\nx /bin/sh;",
  "x /bin/sh; netgroups=lab",
  "x /no/such; nowarn=no-users,no-program",
  "x /usr/bin/not-$1; users=ann",
  "x ANY; users=ann",
  "x EDIT /no/such; users=ann",
  `x "${JAIL}/My App/run"; users=ann`,
  `x "${JAIL}/My App/$1"; users=ann`,
  `x "/My App/run"; users=ann chroot=${JAIL}`,
])("%j gets none", (text) => expect(said(text)).toEqual([]));
