import { expect, test } from "vitest";
import type { Inspect } from "../../daemon/admin/review/lint/finding.ts";
import { lint } from "../../daemon/admin/review/lint/lint.ts";
import { parseConfFiles } from "../../policy/op/conf/parse.ts";
import { policyOf, ruleOf } from "../policy/access-sample.ts";

const NO_FILES: Inspect = () => ({ links: [] });
const [ESCAPE, TEXT, OPTION] = ["shell-escape", "shell-text", "option-argument"];

test.each<[string, ...string[]]>([
  ["/bin/sh;", ESCAPE],
  ["/bin/bash -o pipefail;", ESCAPE],
  ["/bin/bash -i /srv/job;", ESCAPE],
  ["/bin/sh -- $1;", ESCAPE],
  ["/bin/sh /srv/job;"],
  ["/bin/bash -eo pipefail -c 'date | wc';"],
  ["/usr/bin/python3.12;", ESCAPE],
  ["/usr/bin/python3 /srv/job.py;"],
  ["/usr/bin/vim.basic /etc/motd;", ESCAPE],
  ["/usr/bin/env -u X A=b nice -n 5 timeout 9 less /etc/motd;", ESCAPE],
  ["/usr/bin/nice -n 5 cat less;"],
  ["/usr/bin/env -- $*;", ESCAPE],
  ["/usr/bin/$1; $1=[a-z]*", ESCAPE],
  ["/usr/bin/$1; $1=id,vi", ESCAPE],
  ["/usr/bin/$1; $1=id,date"],
  ["/usr/sbin/chroot /srv;", ESCAPE],
  ["/usr/bin/journalctl -u x;", ESCAPE],
  ["/usr/bin/journalctl --no-pager -u x;"],
  ["/usr/bin/git log; $GIT_PAGER=cat"],
  ["/usr/bin/systemctl --no-pager $1 x; $1=[a-z]*", ESCAPE],
  ["/usr/bin/find -- /srv $1;", ESCAPE, OPTION],
  ["/usr/bin/tar cf /srv/a.tar -- $1;"],
  ["/bin/sh -c 'echo \"$1\"';", TEXT],
  ["/bin/sh -c 'echo $1'; $1=[^/]*", TEXT],
  ["/bin/sh -c 'echo $1'; $1=[a-z0-9]*"],
  ["/bin/sh -c $1; $1=[a-z]*", TEXT],
  ["/bin/sh -c 'cat -- \"\\$1\"' sh $1;"],
  ["/bin/su ann -c 'echo $1';", TEXT],
  ["/usr/bin/flock /run/x -c 'echo $1';", TEXT],
  ["/usr/bin/perl -e 'print $1';", TEXT],
  ["/bin/ls $1;", OPTION],
  ["/bin/ls $*; $*=[a-z-]*", OPTION],
  ["/bin/ls $1; $1=a*.b", OPTION],
  ["/bin/ls -$1; $1=[a-z]", OPTION],
  ["/bin/ls $1$2; $1=a*", OPTION],
  ["/usr/bin/nice -- ls $1;", OPTION],
  ["/bin/ls x$1 $2; $1=\\(.*\\) $2=\\1", OPTION],
  ["/bin/ls $1 $2; $1=\\([a-z]*\\) $2=\\1"],
  ["/bin/ls $1; $1=[a-z][a-z-]*"],
  ["/bin/ls $1; $1=-l,-a"],
  ["/bin/ls /srv/$1 -- $2;"],
  ["/bin/id; $PATH", "environment"],
  ["/bin/id; $LD_PRELOAD", "environment"],
  ["/bin/id; $PATH=/bin $TERM"],
  ["/bin/id; users=j.doe", "dot-in-name"],
  ["/bin/id; users=j\\.doe,j[.]x,adm.*"],
])("%s", (entry, ...codes) => {
  expect(lint([ruleOf(`x ${entry}\n`)], NO_FILES).map(({ code }) => code)).toEqual(codes);
});

test("silencing one code leaves the others", () => {
  const rule = { ...ruleOf("x /usr/bin/less $1;\n"), silenced: [ESCAPE] };
  expect(lint([rule], NO_FILES).map(({ code }) => code)).toEqual([OPTION]);
});

test("a name in DEFAULT is reported once, where it stands", () => {
  const { rules } = policyOf("DEFAULT users=j.doe\na /bin/id;\nb /bin/id;\n");
  expect(lint(rules.values(), NO_FILES)).toMatchObject([{ at: { line: 1 } }]);
});

test.each<[string, ...string[]]>([
  ["MAGIC_SHELL; users=ann", ESCAPE],
  ["/bin/sh -c 'echo $*'; users=ann", TEXT],
  ["/bin/sh -c 'echo $1'; users=ann $1=[a-z]+|[0-9]+"],
  ["/bin/ls $1; users=ann $1=a|-.+", OPTION],
  ["/bin/ls $1; users=ann $1=-(l|a)"],
  ["/bin/id; users=ann environment", "environment"],
  ["/bin/id; users=(ann@a.b|j.doe)", "dot-in-name"],
  ["/bin/id; users=(ann|adm.+)@web.example"],
])("op.conf: %s", (entry, ...codes) => {
  const { rules } = parseConfFiles([{ path: "a", content: Buffer.from(`x ${entry}\n`) }]);
  expect(rules).toHaveLength(1);
  expect(lint(rules, NO_FILES).map(({ code }) => code)).toEqual(codes);
});
