import { writePolicy } from "../../host/files.ts";
import { run } from "../../host/run.ts";
import { CALLS, setUpPeers } from "../peers.ts";
import { ONE_RULE, type Section } from "../section.ts";
import { median, timeCommands } from "../timing.ts";

const filler = (n: number) => `job${n} /usr/bin/true $1; groups=operators $1=start,stop,unit${n}[a-z]*\n`;

/** What a large policy costs. sudo keeps its one rule, as a yardstick for the machine's drift between the two runs. */
export const rules: Section = async () => {
  await setUpPeers();
  const measure = async (count: number) => {
    writePolicy(Array.from({ length: count - 1 }, (_, n) => filler(n)).join("") + ONE_RULE);
    const began = performance.now();
    await run("olive", CALLS.op);
    const first = performance.now() - began;
    const times = await timeCommands("olive", { op: CALLS.op, sudo: CALLS.sudo }, 400);
    return { count, first, op: median(times.op), ratio: median(times.op) / median(times.sudo) };
  };
  const [small, large] = [await measure(1), await measure(10_000)];
  return {
    table: [
      ["Rules", "Median ms", "Of sudo's time with one rule", "First call after the edit, ms"],
      ...[small, large].map(({ count, op, ratio, first }) => [
        count.toLocaleString("en"),
        op.toFixed(2),
        ratio.toFixed(2),
        first.toFixed(0),
      ]),
    ],
    goals: [{ text: "10,000 rules cost at most 25% more", met: large.ratio <= 1.25 * small.ratio }],
  };
};
