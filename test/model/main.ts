// The long run, on a throwaway host: `main.ts SECONDS SEED` tries that seed and those after it. Exits 1 at a failure.
import { describeFailure, shrunk } from "./shrink.ts";
import { clearStage } from "./stage.ts";
import { trial } from "./trial.ts";

const STEPS = 300;
const SHRINK_SECONDS = 60;

const [seconds = 10, first = 1] = process.argv.slice(2).map(Number);
const end = Date.now() + 1000 * seconds;
const broken = new Set<string>();
let [seed, changed] = [first, 0];
do {
  const { changes, failures } = await trial(seed, STEPS);
  changed += changes.length;
  for (const failure of failures.filter(({ promise }) => !broken.has(promise))) {
    broken.add(failure.promise);
    console.error(`model: ${describeFailure(seed, await shrunk(failure, SHRINK_SECONDS))}`);
  }
  seed++;
} while (Date.now() < end);
await clearStage();
if (broken.size === 0) console.log(`model: ${(seed - first) * STEPS} steps, ${changed} changed something, no finding`);
process.exit(broken.size > 0 ? 1 : 0);
