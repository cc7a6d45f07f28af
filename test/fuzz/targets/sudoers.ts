import assert from "node:assert";
import { convert } from "../../../dist/daemon/admin/sudoers/convert.js";
import { statementsOf } from "../../../dist/daemon/admin/sudoers/read/includes.js";
import { UnreadableSudoers } from "../../../dist/daemon/admin/sudoers/read/syntax.js";
import { parseAccessFile } from "../../../dist/policy/op/access/parse.js";
import { combine } from "../../../dist/policy/op/policy.js";
import { PAPER_HOST } from "../../sudo/paper-host.ts";
import { assertPrintable, type Target } from "./target.ts";

export const SUDOERS_TARGETS: Record<string, Target> = {
  sudoers: {
    samples: [
      'Defaults env_keep += "A B*", secure_path=/bin:/opt, umask=027\nDefaults:ann !authenticate\n%sudo ALL=(ALL:ALL) ALL # c\n',
      'User_Alias A = ann, !%web, #1001, "a b", +net : B = A\nB web*, !10.0.0.0/8 = (%adm, !root : #4) NOPASSWD: /bin/x ""\n',
      "Cmnd_Alias C = /bin/a [!a-c]? \\,$1 'x;, \\\n /opt/*/, !/bin/a ^x$\nDefaults!C noexec\nann ALL = C, sudoedit /e/*.c\n",
      "ann ALL = () CWD=/a TIMEOUT=1h /bin/a b\\ c *, /bin/a x\\\\\\\\y, /bin/a z : ::1 = sha224:AA== /bin/b\n@include x\n",
    ],
    read(input) {
      try {
        const { policy, report } = convert(statementsOf("file", input), PAPER_HOST);
        for (const line of [...report, ...policy.split("\n")]) assertPrintable(line);
        const { rules, problems } = combine([parseAccessFile("policy", Buffer.from(policy))]);
        assert.deepEqual(
          problems.filter(({ severity }) => severity === "error"),
          [],
        );
        assert.equal(rules.size, Number.parseInt(report.at(-1) ?? "", 10));
      } catch (error) {
        if (!(error instanceof UnreadableSudoers)) throw error;
        assertPrintable(error.message);
      }
    },
  },
};
