import { readFileSync } from "node:fs";
import { asRoot, directoryPid } from "../../host/directory.ts";
import { writePolicy } from "../../host/files.ts";
import { run } from "../../host/run.ts";
import { BIG, bigGroup, bigUser, writeBigGroupFile } from "../big-directory.ts";
import { chgrpshCall, opCall, SG } from "../peers.ts";
import type { Section } from "../section.ts";
import { median, percentile95, timeCommands, timeOnce } from "../timing.ts";

const ROUNDS = 300;
const LONGEST_WAIT_MS = 1000;

const callsWith = (group: string) => ({ op: opCall(group), chgrpsh: chgrpshCall(group) });

/** sg never looks at the directory, so it is a yardstick for the machine's drift between runs. */
async function timeCalls(group: string) {
  const times = await timeCommands("alice", { ...callsWith(group), sg: SG }, ROUNDS);
  return { op: median(times.op), chgrpsh: median(times.chgrpsh), sg: median(times.sg) };
}

async function importWhileCalling() {
  const [file, pid] = [writeBigGroupFile(), await directoryPid()];
  const began = performance.now();
  let seconds = 0;
  const importing = run("root", ["grpadmin", "import", file, "--json"]).finally(() => {
    seconds = (performance.now() - began) / 1000;
  });
  const waits: number[] = [];
  while (!seconds) for (const call of Object.values(callsWith("lab"))) waits.push(await timeOnce("alice", call));
  const { status, stdout, stderr } = await importing;
  if (status !== 0 || JSON.parse(stdout).memberships !== BIG.memberships) throw new Error(stdout + stderr);
  const kilobytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]);
  return { seconds, megabytes: (kilobytes * 1024) / 1e6, waits };
}

async function timeAddmember(): Promise<number[]> {
  const times = [];
  for (let n = 1; n <= ROUNDS; n++) {
    const began = performance.now();
    const { revision } = await asRoot("addmember", { group: bigGroup(61 * n), who: [bigUser(300 * n)] });
    if (revision !== null) times.push(performance.now() - began);
  }
  return times;
}

/** What a large site costs: the import, a change, a look-up, and the calls that read the cache. */
export const scale: Section = async () => {
  writePolicy(["lab", bigGroup(0)].map((group) => `${group} /usr/bin/true; groups=${group}\n`).join(""));
  const empty = await timeCalls("lab");
  const { seconds, megabytes, waits } = await importWhileCalling();
  const full = { host: await timeCalls("lab"), directory: await timeCalls(bigGroup(0)) };
  const addmember = await timeAddmember();
  const starts = await timeCommands(
    "alice",
    { node: ["/run/host/bin/node", "-e", "0"], showgrps: ["/run/project/dist/bin/grpadmin", "showgrps", bigGroup(0)] },
    40,
    { warmUp: 5 },
  );

  const calls = (["op", "chgrpsh"] as const).flatMap((tool) =>
    Object.entries(full).map(([kind, times]) => ({
      name: `${tool}, a ${kind} group`,
      ms: times[tool],
      ratio: times[tool] / times.sg / (empty[tool] / empty.sg),
    })),
  );
  const [node, showgrps, longest] = [median(starts.node), median(starts.showgrps), Math.max(...waits)];
  const ms = (figure: number) => `${figure.toFixed(1)} ms`;
  return {
    table: [
      ["With 1,000,000 memberships", "Figure", "Beside"],
      ["import", `${seconds.toFixed(1)} s`, ""],
      ["the directory's peak memory", `${megabytes.toFixed(0)} MB`, ""],
      ["slowest op or chgrpsh call during the import", ms(longest), `median ${ms(median(waits))} of ${waits.length}`],
      ["addmember", ms(median(addmember)), `95th percentile ${ms(percentile95(addmember))}`],
      ...calls.map((call) => [call.name, ms(call.ms), `${call.ratio.toFixed(2)} of an empty directory's`]),
      ["grpadmin showgrps GROUP", ms(showgrps), `${(showgrps / node).toFixed(2)} of starting Node`],
    ],
    goals: [
      { text: "the import takes under 60 s and 1 GB", met: seconds < 60 && megabytes < 1000 },
      { text: "op and chgrpsh answer within a second meanwhile", met: longest < LONGEST_WAIT_MS },
      { text: "one addmember takes under 20 ms", met: median(addmember) < 20 },
      { text: "op and chgrpsh are at most 25% slower", met: calls.every(({ ratio }) => ratio <= 1.25) },
      { text: "showgrps takes at most twice as long as starting Node", met: showgrps <= 2 * node },
    ],
  };
};
