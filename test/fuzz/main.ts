// `npm run fuzz [SECONDS [SEED [TARGET...]]]`: so many seconds of mutated input for each target. Exits 1 at a finding.
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { mutate, seeded } from "./mutate.ts";
import { C_RUNNERS } from "./run-c.ts";
import { runnerFor } from "./run-typescript.ts";
import { Finding, fileFor, keepFinding, type Runner } from "./runner.ts";

// Only now, so that what they load gets its probes.
const { TARGETS } = await import("./targets/all.ts");
const RUNNERS: Record<string, (name: string) => Runner> = {
  ...Object.fromEntries(Object.entries(TARGETS).map(([name, target]) => [name, () => runnerFor(name, target)])),
  ...C_RUNNERS,
};
// It runs the real daemon, so it needs the throwaway host and is no Runner.
const MODEL = "model";
const NAMES = [...Object.keys(RUNNERS), MODEL];

const [seconds = 10, seed = Date.now() % 2 ** 31] = process.argv.slice(2, 4).map(Number);
const wanted = process.argv.slice(4);
if (!(seconds > 0 && Number.isInteger(seed) && wanted.every((name) => NAMES.includes(name)))) {
  console.error(`usage: npm run fuzz [SECONDS [SEED [TARGET...]]]\ntargets: ${NAMES.join(" ")}`);
  process.exit(2);
}

const BATCH_MS = 500;

async function fuzz(runner: Runner): Promise<string> {
  const [corpus, random] = [[...runner.samples], seeded(seed)];
  function next(): Buffer {
    // The samples keep a share, since most of what is kept ends early, in some error.
    const from = random(3) ? corpus : runner.samples;
    return runner.reshape && random(3) === 0 ? runner.reshape(from[random(from.length)], random) : mutate(from, random);
  }

  await runner.run(corpus);
  let count = 0;
  for (let size = 8, end = Date.now() + 1000 * seconds; Date.now() < end; ) {
    const began = Date.now();
    const batch = Array.from({ length: size }, next);
    corpus.push(...(await runner.run(batch)));
    count += size;
    size = Date.now() - began < BATCH_MS ? 3 * size : Math.ceil(size / 2);
  }
  return `${count} inputs, ${corpus.length - runner.samples.length} kept, ${runner.edges()} edges, no finding`;
}

console.log(`seed ${seed}`);
let hasFound = false;
for (const [name, start] of Object.entries(RUNNERS)) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  rmSync(fileFor(name), { force: true });
  try {
    console.log(`${name}: ${await fuzz(start(name))}`);
  } catch (error) {
    if (!(error instanceof Finding)) throw error;
    keepFinding(name, error);
    hasFound = true;
  }
}
if (wanted.length === 0 || wanted.includes(MODEL)) {
  const command = ["node", "--import", "tsx", "test/model/main.ts", `${seconds}`, `${seed}`];
  if (spawnSync("test/host/enter", command, { stdio: ["ignore", "inherit", "inherit"] }).status !== 0) hasFound = true;
}
process.exit(hasFound ? 1 : 0);
