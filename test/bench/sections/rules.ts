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
    const times = await timeCommands("olive", { op: CALLS.op, line: CALLS["opd-sudo"], sudo: CALLS.sudo }, 400);
    const op = median(times.op);
    return { count, first, op, ratio: op / median(times.sudo), byLine: median(times.line) / op };
  };
  const [small, large] = [await measure(1), await measure(10_000)];
  return {
    table: [
      ["Rules", "Median ms", "Of sudo's time with one rule", "First call after the edit, ms", "opd-sudo, of op's time"],
      ...[small, large].map(({ count, op, ratio, first, byLine }) => [
        count.toLocaleString("en"),
        op.toFixed(2),
        ratio.toFixed(2),
        first.toFixed(0),
        byLine.toFixed(2),
      ]),
    ],
    goals: [
      { text: "10,000 rules cost at most 25% more", met: large.ratio <= 1.25 * small.ratio },
      { text: "with 10,000 rules, opd-sudo takes at most 1.1 times op's time", met: large.byLine <= 1.1 },
    ],
  };
};
