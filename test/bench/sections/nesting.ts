import { applying } from "../../../dist/daemon/directory/groups/acls.js";
import { idsOf } from "../../../dist/daemon/directory/groups/principals.js";
import { SqliteEngine } from "../../../dist/daemon/directory/store/sqlite.js";
import { DEFAULT_SETTINGS } from "../../../dist/daemon/system/settings.js";
import { asRoot, STORE } from "../../host/directory.ts";
import { writePolicy } from "../../host/files.ts";
import { succeeds } from "../../host/outcomes.ts";
import { bigGroup, bigUser, writeBigGroupFile } from "../big-directory.ts";
import { CALLS, setUpPeers } from "../peers.ts";
import type { Section } from "../section.ts";
import { median, timeCommands } from "../timing.ts";

const DEPTH = 10;
const CHAINS = 20;
const PARENTS = 100;

async function timed(rounds: number, work: (round: number) => Promise<unknown>): Promise<number> {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const began = performance.now();
    await work(round);
    times.push(performance.now() - began);
  }
  return median(times);
}

/** The directory's own check, on its own store, without the trip through two sockets. */
async function timeRightsCheck(): Promise<number> {
  const engine = new SqliteEngine(STORE);
  const ms = await engine.read((db) =>
    timed(5000, async () => {
      const id = (await idsOf(db, "user", ["alice"])).get("alice");
      const entries = await applying(
        { db, now: Math.floor(Date.now() / 1000), settings: DEFAULT_SETTINGS },
        id,
        { object: "/deep" },
        "alice",
      );
      if (entries.length !== 1) throw new Error("alice should be let in through the top of her chain");
    }),
  );
  await engine.close();
  return ms;
}

/** The large directory again, with chains of groups ten deep and one group inside a hundred. */
export const nesting: Section = async () => {
  await succeeds("root", ["grpadmin", "import", writeBigGroupFile()]);
  const nest = (inner: number, outer: number) =>
    asRoot("addmember", { group: bigGroup(outer), who: [`%${bigGroup(inner)}`] });
  for (let chain = 0; chain < CHAINS; chain++) {
    for (let level = 0; level < DEPTH; level++) await nest(chain * 50 + level, chain * 50 + level + 1);
  }
  for (let parent = 1; parent <= PARENTS; parent++) await nest(5000, 5000 + parent);
  const tops = Array.from({ length: CHAINS / 2 }, (_, chain) => `%${bigGroup(chain * 50 + DEPTH)}`);
  await asRoot("setacl", { object: "/deep", who: tops, rights: "rl" });

  const check = await timeRightsCheck();
  const asked = await timed(300, () => asRoot("access", { object: "/deep", who: "alice", rights: "r" }));
  const add = await timed(50, (round) =>
    asRoot("addmember", { group: bigGroup(5000), who: [bigUser(1 + 997 * round)] }),
  );
  await setUpPeers("alice");
  writePolicy(`nothing /usr/bin/true; groups=${bigGroup(DEPTH)}\n`);
  const times = await timeCommands("alice", { op: CALLS.op, sudo: CALLS.sudo }, 300);
  const ratio = median(times.op) / median(times.sudo);
  return {
    table: [
      ["With 1,000,000 memberships and nesting", "Median ms", "Beside"],
      ["a rights check in the directory", check.toFixed(3), ""],
      ["the same from a client", asked.toFixed(2), ""],
      [`adding a user to a group with ${PARENTS} parents`, add.toFixed(1), ""],
      [`op, by a group ${DEPTH} levels up`, median(times.op).toFixed(2), `${ratio.toFixed(2)} of sudo's time`],
    ],
    goals: [
      { text: "a rights check takes under 0.2 ms", met: check < 0.2 },
      { text: "adding a user under 100 parents takes under 50 ms", met: add < 50 },
      { text: "op takes at most 0.6 of sudo's time", met: ratio <= 0.6 },
    ],
  };
};
