// `npm run fuzz [SECONDS [SEED]]`: mutated input for each reader, for so many seconds each. Exits 1 at a finding.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { mutate, seeded } from "./mutate.ts";
import { bodyOf, TARGETS } from "./targets.ts";

const [seconds = 10, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
const FOLDER = "dist/fuzz";
const SLOWEST_MS = 5000;
const BATCH = 10_000;

const identity = { uid: 7000, gid: 4294967294, groups: [1, 70000] };
const words = [Buffer.from("/bin/true"), Buffer.from("A=b")];
const PLAN = bodyOf({
  ...{ kind: "run", caller: identity, callerPid: 9, target: identity, mirrorsCaller: false, keepsKeyring: true },
  ...{
    root: "/j",
    directory: "/",
    sameDirectory: null,
    umask: 18,
    priority: 20,
    limits: [
      [0, null],
      [1024, 4096],
    ],
  },
  ...{ cgroup: "/a", legacyCgroups: words, loginUid: null, timeout: 5, programFile: { uid: 0, gid: 0, mode: 493 } },
  ...{ tag: "op", logPrefix: "id=1", argv: words, environment: words },
});

function fuzz(name: string, next: () => Buffer, read: (input: Buffer) => void, perCall = 1): void {
  let count = 0;
  for (const end = Date.now() + 1000 * seconds; Date.now() < end; count += perCall) {
    const input = next();
    const began = Date.now();
    try {
      read(input);
      if (perCall === 1 && Date.now() - began > SLOWEST_MS) throw new Error(`it took ${Date.now() - began} ms`);
    } catch (error) {
      const file = `${FOLDER}/${name.replaceAll(" ", "-")}.finding`;
      writeFileSync(file, input);
      console.error(`${name}: the input in ${file} gave`, error);
      process.exitCode = 1;
      return;
    }
  }
  console.log(`${name}: ${count} inputs, no finding`);
}

console.log(`seed ${seed}`);
mkdirSync(FOLDER, { recursive: true });
for (const [name, target] of Object.entries(TARGETS)) {
  const [samples, random] = [target.samples.map((sample) => Buffer.from(sample)), seeded(seed)];
  fuzz(name, () => mutate(samples, random), target.read);
}

const decoders = `${FOLDER}/decoders`;
const flags =
  "-std=c11 -D_GNU_SOURCE -Inative -g -O1 -Wall -Wextra -Werror -fsanitize=address,undefined -fno-sanitize-recover=all";
execFileSync(
  "cc",
  [...flags.split(" "), "-o", decoders, "test/fuzz/decoders.c", "native/wire/unpack.c", "native/launcher/plan.c"],
  { stdio: "inherit" },
);
const random = seeded(seed);
const framed = (body: Buffer) => [Buffer.of(0, 0, body.length >> 8, body.length & 255), body];
fuzz(
  "C decoders",
  () => Buffer.concat(Array.from({ length: BATCH }, () => framed(mutate([PLAN], random))).flat()),
  (input) => {
    // A launcher reads one plan and ends, so what it does not free is no leak.
    const plans = Number(execFileSync(decoders, { input, env: { ASAN_OPTIONS: "detect_leaks=0" } }));
    if (plans === 0) throw new Error("no input was a plan, so the sample is out of date");
  },
  BATCH,
);
