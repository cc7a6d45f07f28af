import { CALLS, setUpPeers } from "../peers.ts";
import type { Section } from "../section.ts";
import { median, percentile95, timeCommands } from "../timing.ts";

const ROUNDS = 500;

/** A whole op call beside the bare command and the other tools. */
export const call: Section = async ({ syslog }) => {
  await setUpPeers();
  const times = await timeCommands("olive", { "the command alone": ["/usr/bin/true"], ...CALLS }, ROUNDS);
  const [op, sudo] = [median(times.op), median(times.sudo)];
  return {
    table: [
      ["Running `true` through", "Median ms", "95th percentile ms", "Of sudo's time"],
      ...Object.entries(times).map(([name, ms]) => [
        name,
        ...[median(ms), percentile95(ms), median(ms) / sudo].map((figure) => figure.toFixed(2)),
      ]),
    ],
    goals: [
      { text: "every op call is logged", met: syslog.records(" allowed user=olive ").length >= ROUNDS },
      { text: "op is faster than doas and s6-sudo", met: op < Math.min(median(times.doas), median(times["s6-sudo"])) },
      { text: "op takes at most 0.6 of sudo's time", met: op <= 0.6 * sudo },
    ],
  };
};
