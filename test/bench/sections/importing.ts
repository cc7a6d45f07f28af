import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { writeFile } from "../../host/files.ts";
import { addressOf, Postgres, withDatabase } from "../../host/postgres.ts";
import { SiteHost } from "../../host/site.ts";
import { BIG, writeBigGroupFile } from "../big-directory.ts";
import type { Section } from "../section.ts";
import { median } from "../timing.ts";

/** `OPD_BENCH_SMALL=1` imports a tenth. */
const SHARE = process.env.OPD_BENCH_SMALL ? 0.1 : 1;
const PAUSE_MS = 250;
const LONGEST_WAIT_SECONDS = 10;

interface Waits {
  /** Until the change is in the database. */
  readonly made: number[];
  /** Until its host has it too, and answers. The first change after the import waits for a snapshot. */
  readonly answered: number[];
}

/** Puts alice, whom the import has too, into a group and takes her out again, for as long as the import runs. */
async function keepWriting(host: SiteHost, address: string, isOver: () => boolean): Promise<Waits> {
  const group = `of-${host.name}`;
  const watcher = new pg.Client(address);
  await watcher.connect();
  const isMember = `select from members where group_id = (select id from principals where kind = 'group' and name = $1)`;
  const waits: Waits = { made: [], answered: [] };
  for (let adds = false; !isOver(); adds = !adds) {
    const began = performance.now();
    const made = async () => {
      while (((await watcher.query(isMember, [group])).rowCount === 1) !== adds) await sleep(50);
      waits.made.push((performance.now() - began) / 1000);
    };
    await Promise.all([host.call(adds ? "addmember" : "delmember", { group, who: ["alice"] }), made()]);
    waits.answered.push((performance.now() - began) / 1000);
    await sleep(PAUSE_MS);
  }
  await watcher.end();
  return waits;
}

/** How long a large import into PostgreSQL holds up the writers on its own host and on another. */
export const importing: Section = async () => {
  const postgres = new Postgres();
  postgres.create();
  const address = addressOf([postgres.port]);
  const [same, other] = ["same", "other"].map(
    (name) => new SiteHost(name, withDatabase("[directory]\nuserdb = false\n", address)),
  ) as [SiteHost, SiteHost];
  for (const [index, host] of [same, other].entries()) {
    await host.start();
    await host.call("creategrp", { group: `of-${host.name}`, gid: 5000 + index });
    await host.call("addmember", { group: `of-${host.name}`, who: ["alice"] });
  }
  const lines = readFileSync(writeBigGroupFile(), "utf8")
    .split("\n")
    .slice(0, BIG.groups * SHARE);
  const file = writeFile("/srv/import.group", `${lines.join("\n")}\n`);

  const began = performance.now();
  let seconds = 0;
  const run = same.run("root", ["grpadmin", "import", file, "--json"]).finally(() => {
    seconds = (performance.now() - began) / 1000;
  });
  const waits = await Promise.all([same, other].map((host) => keepWriting(host, address, () => seconds > 0)));
  const { status, stdout, stderr } = await run;
  const memberships = BIG.memberships * SHARE;
  if (status !== 0 || JSON.parse(stdout).memberships !== memberships) throw new Error(stdout + stderr);
  await Promise.all([same.stop(), other.stop()]);
  await postgres.kill();

  const row = (text: string, key: keyof Waits, of: (figures: number[]) => number) => [
    text,
    ...waits.map((one) => `${of(one[key]).toFixed(2)} s`),
  ];
  const longest = (figures: number[]) => Math.max(...figures);
  const within = (key: keyof Waits) => waits.every((one) => longest(one[key]) <= LONGEST_WAIT_SECONDS);
  return {
    table: [
      [
        `While ${memberships.toLocaleString("en")} memberships are imported, in ${seconds.toFixed(0)} s`,
        "A writer on that host",
        "On another",
      ],
      ["changes", ...waits.map(({ made }) => `${made.length}`)],
      row("the longest until a change is made", "made", longest),
      row("the median until it is answered", "answered", median),
      row("the longest until it is answered", "answered", longest),
    ],
    goals: [
      { text: `every other change is made within ${LONGEST_WAIT_SECONDS} s`, met: within("made") },
      {
        text: `and answered within ${LONGEST_WAIT_SECONDS} s, with its host's cache up to date`,
        met: within("answered"),
      },
    ],
  };
};
