import { writeSettings } from "../../host/files.ts";
import { revision } from "../../host/groups.ts";
import { CALLS, setUpPeers } from "../peers.ts";
import type { Section } from "../section.ts";
import { median, percentile95, timeCommands } from "../timing.ts";

const ROUNDS = 500;

/** A whole op call beside the bare command and the other tools, which opd's name service slows when it is on. */
export const call: Section = async ({ daemon, syslog }) => {
  await setUpPeers();
  const timeAll = () => timeCommands("olive", { "the command alone": ["/usr/bin/true"], ...CALLS }, ROUNDS);
  const off = await timeAll();
  await daemon.stop();
  writeSettings("");
  await daemon.start();
  await revision();
  const on = await timeAll();

  type Times = typeof on;
  const share = (times: Times, name: keyof Times) => median(times[name]) / median(times.sudo);
  const isFastest = (times: Times) => share(times, "op") < Math.min(share(times, "doas"), share(times, "s6-sudo"));
  return {
    table: [
      ["Running `true` through", "Median ms", "95th percentile ms", "Of sudo's time", "With opd's name service off"],
      ...(Object.keys(on) as (keyof Times)[]).map((name) => [
        name,
        ...[median(on[name]), percentile95(on[name]), share(on, name), share(off, name)].map((n) => n.toFixed(2)),
      ]),
    ],
    goals: [
      { text: "every op call is logged", met: syslog.records(" allowed user=olive ").length >= 4 * ROUNDS },
      { text: "op is faster than doas and s6-sudo", met: isFastest(on) && isFastest(off) },
      { text: "opd-sudo takes at most 1.1 times op's time", met: share(on, "opd-sudo") <= 1.1 * share(on, "op") },
      { text: "with every feature on, op takes at most 0.38 of sudo's time", met: share(on, "op") <= 0.38 },
    ],
  };
};
