import { writeFile } from "../../host/files.ts";
import { CALLS, setUpPeers } from "../peers.ts";
import type { Section } from "../section.ts";
import { median, percentile95, timeCommands } from "../timing.ts";

const ROUNDS = 300;

/** A whole call as a person makes it. op and sudo each set up a second terminal for the command; doas does not. */
export const terminal: Section = async () => {
  await setUpPeers();
  writeFile("/etc/sudoers.d/pty", "Defaults use_pty\n", 0o440);
  const { op, doas, sudo } = CALLS;
  const commands = { "the command alone": ["/usr/bin/true"], op, doas, sudo };
  const times = await timeCommands("olive", commands, ROUNDS, { onTerminal: true });
  return {
    table: [
      ["Running `true` on a terminal through", "Median ms", "95th percentile ms", "Of sudo's time"],
      ...Object.entries(times).map(([name, ms]) => [
        name,
        ...[median(ms), percentile95(ms), median(ms) / median(times.sudo)].map((figure) => figure.toFixed(2)),
      ]),
    ],
    goals: [
      {
        text: "on a terminal, op is faster than doas and sudo",
        met: median(times.op) < Math.min(median(times.doas), median(times.sudo)),
      },
    ],
  };
};
