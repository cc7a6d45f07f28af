import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { CALLS } from "../peers.ts";
import type { Section } from "../section.ts";
import { timeCommands } from "../timing.ts";

const IDLE_MS = 2000;

/** The daemon's resident memory while nobody calls. */
export const memory: Section = async ({ daemon }) => {
  const idleMegabytes = async () => {
    await sleep(IDLE_MS);
    return (Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${daemon.pid}/status`, "utf8"))?.[1]) * 1024) / 1e6;
  };
  const fresh = await idleMegabytes();
  await timeCommands("olive", { op: CALLS.op }, 900);
  const used = await idleMegabytes();
  return {
    table: [
      ["Idle daemon", "Resident MB"],
      ["after starting", fresh.toFixed(1)],
      ["after 1,000 calls", used.toFixed(1)],
    ],
    goals: [{ text: "the idle daemon stays under 80 MB", met: Math.max(fresh, used) < 80 }],
  };
};
