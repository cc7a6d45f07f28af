// What the command-line tools read.
import assert from "node:assert";
import { readEnd } from "../../../dist/client/cli/dates.js";
import { linesOf } from "../../../dist/client/cli/lines.js";
import { UsageError } from "../../../dist/client/cli/usage-error.js";
import { splitWords } from "../../../dist/client/cli/words.js";
import { inNetgroup, readNetgroupFile } from "../../../dist/daemon/admin/people/netgroup-file.js";
import { readPasswdFile } from "../../../dist/daemon/admin/people/passwd-file.js";
import { hideHashesInLine } from "../../../dist/daemon/admin/review/hide-hashes.js";
import { readTestFile } from "../../../dist/daemon/admin/review/test-file.js";
import { checkProblems, type Target, unlessRefused } from "./target.ts";

async function* inHalves(input: Buffer): AsyncGenerator<Buffer> {
  yield* [input.subarray(0, input.length >> 1), input.subarray(input.length >> 1)];
}

export const TOOL_TARGETS: Record<string, Target> = {
  "check-tests": {
    samples: ['allow olive tape "stop all" \\" # c\nDeny bob “tape”\n'],
    read: (input) => checkProblems(readTestFile("file", input).errors),
  },
  "check-passwd": {
    samples: ["# c\nann:x:5000:5000:Ann:/home/ann:\n+bob\n"],
    read: (input) => checkProblems(readPasswdFile("file", input).errors),
  },
  "check-netgroup": {
    samples: ["ops all (h,ann,) \\\n (-,bob,d) # c\nall ops (,,)\n"],
    read(input) {
      const { netgroups, errors } = readNetgroupFile("file", input);
      checkProblems(errors);
      inNetgroup(netgroups, "ops", "cy", "h");
    },
  },
  "check-excerpt": {
    samples: ["x /bin/true; password=$6$salt$0123456789abcdef pass = abcdefghijklm", "HASH=abcdefghijklm"],
    read: (input) => assert.equal(hideHashesInLine(String(input)).length, String(input).length),
  },
  script: {
    samples: ["addmember lab 'a b' “c” # d\r\nquit\n", Buffer.from("\ufeffshowgrps\r\nquit\r\n", "utf16le")],
    async read(input) {
      for await (const line of linesOf(inHalves(input))) await unlessRefused(UsageError, () => splitWords(line));
    },
  },
  date: {
    samples: ["2030-06-30", "2030-06-30 18:00:05 +01:00", "2030-06-30T8:00", "@1900000000", "+90m", "1/2/30"],
    read: async (input) => void (await unlessRefused(UsageError, () => readEnd(String(input), 1.8e12))),
  },
};
