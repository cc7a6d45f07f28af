// The readers of each file that can be imported. directory.ts takes the same files all the way into a store.
import assert from "node:assert";
import { readClassList } from "../../../dist/client/class-list.js";
import { readGashFiles } from "../../../dist/daemon/directory/formats/gash-readers/files.js";
import { Report } from "../../../dist/daemon/directory/formats/gash-readers/lines.js";
import { linkCell } from "../../../dist/daemon/directory/formats/groups/cell-links.js";
import { kindOfFile } from "../../../dist/daemon/directory/formats/groups/file-kind.js";
import { readPasswdIds } from "../../../dist/daemon/directory/formats/groups/passwd-ids.js";
import { readPdb } from "../../../dist/daemon/directory/formats/groups/pdb-reader.js";
import { readPdbtoolGroups } from "../../../dist/daemon/directory/formats/groups/pdbtool-groups.js";
import { memberErrors, readGroupFile } from "../../../dist/policy/groups/group-file.js";
import { checkProblems, type Target } from "./target.ts";

export const GROUP_FILES = {
  group: "# c\nstaff5:x:5000:ann,bob\nstaff5:x:5000:cy\n+:::\nlab5:*:5001:\nlow:x:7:ann\n",
  passwd: "ann:x:5000:5000:Ann:/home/ann:/bin/sh\n+bob\ncy:*:501:5001::/:\n",
  pdbtoolUsers: "ann:*:500:500::/:\ncy:*:501:500::/:\nSystem:*:777:500::/:\n",
  pdbtoolGroups: "ann%ann:friends:*:-300:ann,cy\nSystem%Administrators:*:-204:System\n",
  pdb: `# c\nann\t500\n\t( -300 )\n\t( -300 500 )\n\t( -300 )\n\t( + (777 -1) )\n\t( - )\n\t;
System 777 ( ) ( ) ( -301 ) (+ ) (- ) ;
ann:friends -300 500 ( -301 ) ( -301 ) ( 500 ) (+ (500 3) ) (- (777 1) ) ;
System:wheel -301 777 ( ) ( ) ( -300 ) (+ ) (- ) ;\n;\n`,
};

export const GASH_FILES = {
  user_info: "ann:$6$a$b:5000:5000:Ann,A1 X,555:/home/ann:/bin/sh:id\nbob:*:5001:5002:Bob 123-45-6789:/b:/bin/false\n",
  group_info: "omgall:ZzZz:5000:ann,bob:acct:All of us\n",
  aliases_info: "ann:sig, an:ann@h.example.org\n<omg>ext:e:x@example.net\n:omg:list:ann, ext\n",
  hosts_info:
    "h.example.org, e0, www : ann : A1 : pc : m : m : os : \n>e0, h.example.org, : 192.0.2.2 : 8-0-20-1b-d7-23\n",
  netgroup:
    "omg-u other-u omg-u-ext (-,ann,) \\\n (-,bob,d)\nomg-u-ext (,bob,)\nother-u (-,-,)\nomg-s (h,-,)\nall omg-s\n",
  "auto.vol": "homes -rw,soft h,g(2):/export/homes g:/x\n",
  "auto.home.default": "ann homes\nbob h:/export/homes/&\n+auto.home.lab\n",
  internet_assignment: "pc:10:99\nslip:254:250:y\n",
  networks_by_room: "A1 [192.0.2] | 2001:db8::/64\n",
  admin_info: "ann:x:omg:255:5000:5999:5000:5999:om*:omg:omg:*:omg:a@example.org\n",
};

export const ORDINARY_FILES = {
  passwd: "ann:x:5000:5000:Ann:/home/ann:/bin/sh\nbob:x:5001:5000:Bob,,,:/home/bob:\n+::::::\n",
  shadow: "ann:$6$a$b:20000:0:99999:7::30000:\nbob::::::::\n",
  group: "omgall:x:5000:ann,bob\nomglab:x:5001:bob,nobody\n",
  aliases: 'crew: ann, "bob"\n\tcy@example.org\nlog: |/bin/cat, :include:/x\na.n: ann\nbob: b.b\nb.b: bob@h\n',
  signatures: "ann a.n@example.org\n",
  hosts: "192.0.2.1 h.example.org h e0 # c\n2001:db8::1 h\n192.0.2.2 g www\n127.0.0.1 localhost\n",
  ethers: "8:0:20:1b:d7:23 e0\n02:00:00:00:00:01 192.0.2.2\n",
  auto_home: "ann h:/export/&\n* -rw g:/homes/&\n",
};

const cell = (read: typeof readPdb) => (input: Buffer) => {
  kindOfFile(input);
  const { principals, problems } = read("file", input);
  checkProblems([...problems, ...linkCell(principals).problems]);
};

/** These are read only beside another. */
const COMPANIONS = { shadow: "passwd", ethers: "hosts", signatures: "aliases" };

function siteFile([name, sample]: [string, string]): [string, Target] {
  const other = COMPANIONS[name];
  const companions = other ? [{ name: other, content: Buffer.from(ORDINARY_FILES[other]) }] : [];
  function read(content: Buffer): void {
    const report = new Report();
    readGashFiles([{ name, content }, ...companions], report, {
      domain: "example.org",
      now: 2e9,
      users: ["ann", "bob"],
    });
    checkProblems(report.problems);
  }
  return [`gash-${name}`, { samples: [sample], read }];
}

const { auto_home: _, ...UNLIKE_GASHS } = ORDINARY_FILES;

export const IMPORT_TARGETS: Record<string, Target> = {
  group: {
    samples: [GROUP_FILES.group, Buffer.from(`\ufeff${GROUP_FILES.group}`, "utf16le")],
    read(input) {
      const { lines, errors, skipped } = readGroupFile("file", input);
      checkProblems([...errors, ...skipped, ...lines.flatMap((line) => memberErrors("file", line))]);
    },
  },
  passwd: { samples: [GROUP_FILES.passwd, GROUP_FILES.pdbtoolUsers], read: cell(readPasswdIds) },
  "pdbtool-groups": { samples: [GROUP_FILES.pdbtoolGroups], read: cell(readPdbtoolGroups) },
  pdb: { samples: [GROUP_FILES.pdb], read: cell(readPdb) },
  ...Object.fromEntries(Object.entries({ ...GASH_FILES, ...UNLIKE_GASHS }).map(siteFile)),
  "class-list": {
    samples: ['Term 1\nName\tLogin\n"A, B"\tann\n', "To: Ann <ann@example.org>; bob, cy\r\n"],
    read(input) {
      const { names } = readClassList(input.toString());
      assert(!names.includes("") && new Set(names).size === names.length);
    },
  },
};
