import assert from "node:assert";
import { holdsPass, issuePass } from "../../../dist/daemon/root/requests/edit/passes.js";
import { writeFile, writePolicy } from "../../host/files.ts";
import { run } from "../../host/run.ts";
import { lines, MIB, type Objection, objectionIn, sized, type Trial, times } from "../trial.ts";

/** Runs the entry `x` of this policy. If that is off, `opd check` says why. */
async function calling(path: string, policy: string, args: string[] = []): Promise<Objection> {
  writePolicy(`${policy}\n`, path);
  const objection = objectionIn(await run("alice", ["op", "x", ...args]));
  const isOff = objection?.includes("not an operation");
  return isOff ? (objectionIn(await run("root", ["opd", "check"])) ?? objection) : objection;
}

const access = (options: string, ...args: string[]) =>
  calling(
    "/etc/op.access",
    `x /usr/bin/true ${args.map((_, n) => `$${n + 1}`).join(" ")}; users=alice ${options}`,
    args,
  );
const conf = (policy: string, ...args: string[]) => calling("/etc/op.conf", policy, args);

/** A trial of a pattern in each dialect. It is written as op.conf has it. */
function pattern(sizes: [number, number], says: RegExp, write: (size: number) => [string, ...string[]]): Trial {
  const basic = sized(sizes, says, (size) => {
    const [options, ...args] = write(size);
    return access(options.replace(/[(){}]/g, "\\$&").replaceAll("\\2", "\\1"), ...args);
  });
  const extended = sized(sizes, says, (size) => {
    const [options, ...args] = write(size);
    writePolicy("");
    return conf(`x /usr/bin/true ${args.map((_, n) => `$${n + 1}`).join(" ")}; users=alice ${options}`, ...args);
  });
  return { run: () => basic.run().then(extended.run) };
}

/** Changes the first byte of each of so many files of this size. */
async function editing(count: number, bytes: number): Promise<Objection> {
  writePolicy("x EDIT $*; users=alice\n");
  const paths = times(count, (n) => `/srv/edited/${n}`);
  for (const path of paths) writeFile(path, Buffer.alloc(bytes, "a"));
  return objectionIn(await run("alice", ["op", "x", ...paths], { env: { EDITOR: "sed -i s/a/b/" } }));
}

export const POLICY_LIMITS: Record<string, Trial> = {
  "A file of an `EDIT` entry": sized([7 * MIB, 7 * MIB + 1], /over 7 MiB/, (bytes) => editing(1, bytes)),
  "Files in one call of an `EDIT` entry": sized([100, 101], /at most 100 files/, (count) => editing(count, 1)),
  "Opened files that one uid can save without giving the password again": {
    // Without the daemon, where each hundred would cost a password.
    async run() {
      const others = issuePass(8, "terms");
      const passes = times(10_000, (n) => issuePass(7, n));
      const held = passes.filter((pass, n) => holdsPass(7, pass, n));
      assert.deepEqual(held, passes.slice(-1000));
      assert.ok(holdsPass(8, others, "terms"));
    },
  },
  "Numbered arguments": sized([999, 9990], /highest argument is \$999/, (n) => access("", ...times(n, String))),
  "Parts of a pattern": pattern([1000, 100_000], /over 1000 parts/, (n) => [`$1=${".".repeat(n)}`, "a".repeat(n)]),
  "A count in a pattern": pattern([1000, 100_000], /at most 1000/, (n) => [`$1=.{${n}}`, "a".repeat(n)]),
  "Depth of a pattern's groups": pattern([32, 100_000], /over 32 deep/, (depth) => [
    `$1=${"(".repeat(depth)}a${")".repeat(depth)}`,
    "a",
  ]),
  "Back-references in a pattern": pattern([16, 160], /over 16 back-references/, (n) => [
    `$1=(.) $2=${"\\2".repeat(n)}`,
    "a",
    "a".repeat(n),
  ]),
  "Text of a back-reference": pattern([4096, 100_000], /over 4096 bytes/, (bytes) => [
    "$1=(.*) $2=\\2.*",
    "a".repeat(bytes),
    "a".repeat(bytes),
  ]),
  "`timeout=`": sized([500, 5000], /to 500h/, (hours) => access(`timeout=${hours}h`)),
  // Each macro is twice the one before it, and a comma.
  "Bytes from macros in one word": sized([15, 60], /over 65536 bytes/, (last) =>
    conf(`M0=a\n${lines(last, (n) => `M${n + 1}=M${n},M${n}`)}x /usr/bin/true M${last}; users=alice`),
  ),
  "Bytes from macros in all": sized([7_900_000, 24_000_000], /over 8000000 in all/, (bytes) =>
    conf(
      `LONG=${"a".repeat(50_000)}\n${lines(bytes / 50_000, (n) => `y${n} /usr/bin/true LONG; users=bob`)}x /usr/bin/true LONG; users=alice`,
    ),
  ),
};
