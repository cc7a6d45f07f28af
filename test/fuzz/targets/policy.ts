import assert from "node:assert";
import { lint } from "../../../dist/daemon/admin/review/lint/lint.js";
import { parseAccessFile } from "../../../dist/policy/op/access/parse.js";
import { commandLine, usage } from "../../../dist/policy/op/arguments.js";
import { parseConfFiles } from "../../../dist/policy/op/conf/parse.js";
import { combine, type Policy } from "../../../dist/policy/op/policy.js";
import { matcherFor, readPattern } from "../../../dist/policy/pattern/pattern.js";
import { bytesOf, fromBuffer } from "../../../dist/policy/text/bytes.js";
import { assertPrintable, checkProblems, type Target } from "./target.ts";

const CALLS = [[], ["/srv/../a"], ["enable", "unit0"], ["aa", "aa", "c"]].map((args) => args.map(bytesOf));

function usePolicy({ rules, problems }: Policy): void {
  checkProblems(problems);
  checkProblems(lint(rules.values(), (path) => ({ links: [], exposed: { path, by: "mode" } })));
  for (const rule of rules.values()) {
    assertPrintable(usage(rule));
    for (const args of CALLS) {
      const line = commandLine(rule, args, { shell: bytesOf("/bin/sh") });
      if (line.kind === "accepted") assert(line.argv.every((word) => !word.includes("\0")));
      else assertPrintable(line.reason);
    }
  }
}

/** Whatever is taken as a pattern must also compile. */
const pattern = (flavour: "basic" | "extended") => (input: Buffer) => {
  const read = readPattern(fromBuffer(input), flavour);
  if (read.kind === "flaw") return assertPrintable(read.message + read.mend);
  const matcher = matcherFor(read, [bytesOf("a.b"), undefined, bytesOf("")]);
  assert(matcher(read.literal ?? bytesOf("aab")) || read.literal === undefined || /[$^]/.test(read.source));
};

export const POLICY_TARGETS: Record<string, Target> = {
  "op.access": {
    samples: [
      "DEFAULT groups=operators,!banned $TERM $PATH=/bin umask=022\ntape /sbin/tape $1 $2;\n\t$1=enable,disable $2=all,unit[01] # c\n",
      'copy /bin/cp "a b" unit$1 $2 $*; users=ann,b.*,!eve uid=7 gid=x,8 dir=/ chroot=/j $1=\\(a*\\) $2=\\1 $*=[a-z]* password\n',
      'run /usr/bin/env A=b /bin/sh -c "cat $1"; users=ann@www[0-9]/20300101 netgroups=ops $1=/srv/.* timeout=15m help="Runs it"\n',
      "go /opt/$1; users=a.b uid= gid= umask= environment dotdot=allow confined=deny fowners=root:.* fperms=755 nowarn=environment\n",
      "#old /bin/true;\n  users=ann\nsee /usr/bin/less -- $1; users=ann password=$6$salt$0123456789abcdef environment=no\n",
    ],
    read: (input) => usePolicy(combine([parseAccessFile("file", input)])),
  },
  "op.conf": {
    samples: [
      'STAFF=(ann|bob)@host/20400101\nDEFAULT users=STAFF\ntape\n  /sbin/tape $1 $2;\n  $1=enable|disable $2=unit[01] help="Tapes" nolog\n',
      "sh /bin/sh -c '\n  echo $1\n  ';\n  groups=wheel environment fowners=root:.* fperms=0[75]55 $A=b\nm MAGIC_SHELL; users=ann\n",
      'A=a\\\\.b\nB=A,c\nx /bin/echo $1 "all $*"; user=B,bob/2030010112,.* netgroups=n xauth=ann $1=(a+)b? $*=\\2|\\w{1,3} # c\n',
      "%if host\nx /bin/true; securid password=\n%endif\nDEFAULT uid=ann\nx /usr/bin/find $1; group=lab xauth timeout=2h\n",
    ],
    read: (content) => usePolicy(combine([parseConfFiles([{ path: "file", content }])])),
  },
  "basic-pattern": {
    samples: ["^\\(a*\\)\\{1,3\\}[^]a-c[:digit:]]\\1.$", "/srv/\\(\\(x\\)*\\.\\)[[.a.][=b=]]\\2"],
    read: pattern("basic"),
  },
  "extended-pattern": {
    samples: ["^(a+|b?){1,3}[^]a-c[:digit:]]\\1.$", "/srv/((x)*\\.|\\w\\S){2,}\\2|"],
    read: pattern("extended"),
  },
};
