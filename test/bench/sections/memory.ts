import { copyFileSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { discardDirectory } from "../../host/directory.ts";
import { writeSettings } from "../../host/files.ts";
import { revision } from "../../host/groups.ts";
import { CALLS } from "../peers.ts";
import type { Section } from "../section.ts";
import { timeCommands } from "../timing.ts";
import { megabytesOf, sum } from "../usage.ts";

const REST_MS = 60_000;
const MOST_MEGABYTES = 75;

function withDescendants(pid: number): number[] {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? [];
  return [pid, ...children.map(Number).flatMap(withDescendants)];
}

/** All of opd's processes while nobody calls, with the default settings and the account check. */
export const memory: Section = async ({ daemon }) => {
  await discardDirectory(daemon);
  writeSettings("");
  copyFileSync("systemd/pam.d/op", "/etc/pam.d/op");
  await daemon.start();

  async function afterRest(what: string) {
    await sleep(REST_MS);
    const pids = withDescendants(daemon.pid);
    const [resident = 0, shared = 0] = ["Rss", "Pss"].map((field) =>
      sum(pids.map((pid) => megabytesOf(pid, field, "smaps_rollup"))),
    );
    const figures = [resident, shared, megabytesOf(daemon.pid, "VmRSS")].map((megabytes) => megabytes.toFixed(1));
    return { resident, row: [what, `${pids.length}`, ...figures] };
  }

  await timeCommands("olive", { op: CALLS.op }, 900);
  const onlyOp = await afterRest("1,000 calls of op");
  await revision();
  const withStore = await afterRest("a request to the directory as well");
  return {
    table: [
      ["A minute after", "Processes", "Resident MB", "PSS MB", "The daemon's resident MB"],
      onlyOp.row,
      withStore.row,
    ],
    goals: [
      {
        text: `all of opd's processes hold at most ${MOST_MEGABYTES} MB at rest`,
        met: Math.max(onlyOp.resident, withStore.resident) <= MOST_MEGABYTES,
      },
    ],
  };
};
