// No reader may throw, and what it says about bad input must be safe to print.

import assert from "node:assert";
import { readRequest } from "../../daemon/server/requests.ts";
import { encodeFrame } from "../../daemon/wire/frames.ts";
import { bytesOf } from "../../policy/bytes.ts";
import { readDatabaseAddress } from "../../policy/database-address.ts";
import { linkCell } from "../../policy/groups/cell-links.ts";
import { readClassList } from "../../policy/groups/class-list.ts";
import { memberErrors, readGroupFile } from "../../policy/groups/group-file.ts";
import { readPasswdIds } from "../../policy/groups/passwd-ids.ts";
import { readPdb } from "../../policy/groups/pdb-reader.ts";
import { readPdbtoolGroups } from "../../policy/groups/pdbtool-groups.ts";
import { parseAccessFile } from "../../policy/op/access/parse.ts";
import { commandLine, usage } from "../../policy/op/arguments.ts";
import { parseConfFiles } from "../../policy/op/conf/parse.ts";
import { combine, type Policy } from "../../policy/op/policy.ts";
import { describeProblem, type Problem } from "../../policy/problem.ts";
import { Report } from "../../policy/site/import/lines.ts";
import { readSiteFiles } from "../../policy/site/import/site-files.ts";
import { mergeCookies } from "../../policy/xauthority.ts";

export interface Target {
  samples: (string | Buffer)[];
  read(input: Buffer): void;
}

export const bodyOf = (message: object) => encodeFrame(message).subarray(4);

export function printable(problems: readonly Problem[]): void {
  for (const problem of problems) assert.doesNotMatch(describeProblem(problem), /[\p{Cc}\u202e]/u);
}

function usePolicy({ rules, problems }: Policy): void {
  printable(problems);
  for (const rule of rules.values()) {
    assert.doesNotMatch(usage(rule), /\p{Cc}/u);
    for (const args of [[], ["enable", "unit0"], ["a", "b", "c"]]) {
      const line = commandLine(rule, args.map(bytesOf));
      if (line.kind === "accepted") assert(line.argv.every((word) => !word.includes("\0")));
    }
  }
}

const cell = (read: typeof readPdb) => (input: Buffer) => {
  const { entries, problems } = read("file", input);
  printable([...problems, ...linkCell(entries).problems]);
};

const SITE_FILES = {
  user_info: "ann:$6$a$b:5000:5000:Ann,A1 X,555:/home/ann:/bin/sh:id\n",
  group_info: "omgall:ZzZz:5000:ann,bob:acct:All of us\n",
  aliases_info: "ann:sig, an:ann@h.example.org\n<omg>ext:e:x@example.net\n:omg:list:ann, ext\n",
  hosts_info:
    "h.example.org, e0, www : ann : A1 : pc : m : m : os : \n>e0, h.example.org, : 192.0.2.2 : 8-0-20-1b-d7-23\n",
  netgroup: "omg-u other-u (-,ann,) \\\n (-,bob,d)\nomg-s (h,-,)\n",
  "auto.vol": "homes -rw,soft h,g(2):/export/homes g:/x\n",
  "auto.home.default": "ann homes\nbob h:/export/homes/&\n+auto.home.lab\n",
  internet_assignment: "pc:10:99\nslip:254:250:y\n",
  networks_by_room: "A1 [192.0.2] | 2001:db8::/64\n",
  admin_info: "ann:x:omg:255:5000:5999:5000:5999:om*:omg:omg:*:omg:a@example.org\n",
  passwd: "ann:x:5000:5000:Ann:/home/ann:/bin/sh\n",
  aliases: 'staff: ann, "bob"\n\tcy@example.org\nlog: |/bin/cat, :include:/x\n',
  hosts: "192.0.2.1 h.example.org h # c\n2001:db8::1 h\n",
};

function readAsEachSiteFile(content: Buffer): void {
  for (const name of [...Object.keys(SITE_FILES), "shadow", "group", "ethers"]) {
    const companion = { shadow: "passwd" as const, ethers: "hosts" as const }[name];
    const files = [
      { name, content },
      ...(companion ? [{ name: companion, content: Buffer.from(SITE_FILES[companion]) }] : []),
    ];
    const report = new Report();
    readSiteFiles(files, report, { domain: "example.org", now: 0, users: ["ann"] });
    printable(report.problems);
  }
}

export const TARGETS: Record<string, Target> = {
  "op.access": {
    samples: [
      "DEFAULT groups=operators,!banned $TERM $PATH=/bin umask=022\ntape /sbin/tape $1 $2;\n\t$1=enable,disable $2=all,unit[01] # c\n",
      'copy /bin/cp "a b" unit$1 $2 $*; users=ann,b.*,!eve uid=7 gid=x,8 dir=/ chroot=/j $1=\\(a*\\) $2=\\1 $*=[a-z]* password\n',
    ],
    read: (input) => usePolicy(combine([parseAccessFile("file", input)])),
  },
  "op.conf": {
    samples: [
      'STAFF=(ann|bob)@host/20400101\nDEFAULT users=STAFF\ntape\n  /sbin/tape $1 $2;\n  $1=enable|disable $2=unit[01] help="Tapes" nolog\n',
      "sh /bin/sh -c '\n  echo $1\n  ';\n  groups=wheel environment fowners=root:.* fperms=0[75]55 $A=b\nm MAGIC_SHELL; users=ann\n",
    ],
    read: (content) => usePolicy(combine([parseConfFiles([{ path: "file", content }])])),
  },
  group: {
    samples: ["# c\nstaff:x:5000:ann,bob\nstaff:x:5000:cy\n+:::\nlab:*:5001:\n"],
    read(input) {
      const { lines, errors, skipped } = readGroupFile("file", input);
      printable([...errors, ...skipped, ...lines.flatMap((line) => memberErrors("file", line))]);
    },
  },
  passwd: { samples: ["ann:x:5000:5000:Ann:/home/ann:/bin/sh\n+bob\ncy:*:501:500::/:\n"], read: cell(readPasswdIds) },
  "pdbtool groups": {
    samples: ["ann%ann:friends:*:-300:ann,cy\nSystem%Administrators:*:-204:System\n"],
    read: cell(readPdbtoolGroups),
  },
  pdb: {
    samples: [
      "ann\t500\n\t( -300 )\n\t( -300 500 )\n\t( + (777 -1) )\n\t( - )\n\t;\nann:friends\t-300\t500\n\t( )\n\t( -300 )\n\t( 500 )\n\t( + (500 3) )\n\t( - (501 1) )\n\t;\n",
    ],
    read: cell(readPdb),
  },
  "gash's files": { samples: Object.values(SITE_FILES), read: readAsEachSiteFile },
  "class list": {
    samples: ['Name\tLogin\n"A, B"\tann\n', "To: Ann <ann@example.org>; bob, cy\r\n"],
    read(input) {
      const { names } = readClassList(input.toString());
      assert(!names.includes("") && new Set(names).size === names.length);
    },
  },
  Xauthority: {
    samples: ["\x01\0\0\x04host\0\x010\0\x12MIT-MAGIC-COOKIE-1\0\x04abcd"],
    read: (input) => assert(mergeCookies(input, input).length <= 2 * input.length),
  },
  "database address": {
    samples: ["postgresql://opd:s3cret@db1:5432,[::1]/opd?sslmode=disable&sslrootcert=/etc/ca"],
    read(input) {
      const address = readDatabaseAddress(input.toString());
      if (typeof address === "string") assert(!address.includes("s3cret"));
    },
  },
  request: {
    samples: [
      bodyOf({ kind: "op", version: 1, args: [Buffer.from("tape"), Buffer.from("x")], env: [Buffer.from("A=b")] }),
      bodyOf({
        kind: "directory",
        version: 1,
        operation: "addmember",
        input: { group: "g", who: ["a"], until: null, n: 1.5 },
      }),
    ],
    read(input) {
      const request = readRequest(input);
      if ("args" in request) assert(request.args.every((word) => !word.includes("\0")));
    },
  },
};
