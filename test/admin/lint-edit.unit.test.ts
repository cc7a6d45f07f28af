import { expect, test } from "vitest";
import { lint } from "../../daemon/admin/review/lint/lint.ts";
import { ruleOf } from "../policy/access-sample.ts";

const warningsFor = (entry: string) => lint([ruleOf(`x ${entry}\n`)], () => ({ links: [] }));

test.each([
  ["EDIT /etc/motd /etc/shadow;", "/etc/shadow"],
  ["EDIT /etc/$1; $1=hosts,sudoers", "/etc/sudoers"],
  ["EDIT /etc/$1.conf;", "/etc/op.conf"],
  ["EDIT $*;", "/etc/op.access"],
  ["EDIT $*; uid=postgres as=.*", "/etc/op.access"],
  ["EDIT $*; as=ann,root", "/etc/op.access"],
  ["EDIT $*; uid=root as=ann", "/etc/op.access"],
  ["EDIT /etc/cron.d/backup;", "/etc/cron.d/"],
  ["EDIT /etc/systemd/$1/$2.service;", "/etc/systemd/system/"],
])("%s gives root", (entry, file) => {
  expect(warningsFor(entry)).toMatchObject([{ code: "root-file", message: expect.stringContaining(file) }]);
});

test.each([
  "EDIT /etc/nginx/sites-available/$1; $1=[a-z0-9.-]*",
  "EDIT /etc/$1; $1=hosts,motd",
  "EDIT $1 $*; uid=postgres",
  "EDIT $*; as=ann,bob",
  "EDIT $*; as=.*,!root",
  "EDIT /etc/passwd; nowarn=root-file",
])("%s draws no warning", (entry) => {
  expect(warningsFor(entry)).toEqual([]);
});

test.each([
  ["/usr/bin/vim -n /etc/nginx/$1; $1=a,b", "`EDIT /etc/nginx/$1`"],
  ["/usr/bin/nano;", "`EDIT /etc/motd`"],
])("the warning for %s recommends EDIT", (entry, line) => {
  expect(warningsFor(entry)).toMatchObject([{ code: "shell-escape", mend: expect.stringContaining(line) }]);
});
