import { loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import Database from "better-sqlite3";
import pg from "pg";
import { STORE_FILE } from "../../../daemon/system/paths.ts";
import { asRoot } from "../../host/directory.ts";
import { writeFile, writeSettings } from "../../host/files.ts";
import { Pooler } from "../../host/pooler.ts";
import { addressOf, Postgres, withDatabase } from "../../host/postgres.ts";
import { isAlive } from "../../host/processes.ts";
import { run } from "../../host/run.ts";
import { Crowd, type Seen } from "../crowd.ts";
import type { Section } from "../section.ts";
import { median, percentile99 } from "../timing.ts";
import { cpuMilliseconds, megabytesOf, sum } from "../usage.ts";

const HOSTS = Number(process.env.OPD_BENCH_HOSTS ?? 1000);
const [GROUPS, MEMBERS] = [4, 250];
const WARM_UP = 2;
const ROUNDS = 10;
const IDLE_SECONDS = 15;
const PAUSE_IN_HERD_MS = 4000;

const postgres = new Postgres();
const bouncer = new Pooler();
const crowd = new Crowd();
const WRITER = addressOf([postgres.port], "writer");

interface Revocation {
  revision: number;
  began: number;
}

async function command(...argv: string[]): Promise<void> {
  const { status, stderr } = await run("root", argv);
  if (status !== 0) throw new Error(stderr);
}

const latest = () => Number(postgres.sql("select revision from state"));

/** Gives a copy of the writing host's cache. */
async function fillDirectory(): Promise<string> {
  const people = Array.from({ length: MEMBERS }, (_, n) => `person${n}`);
  const lines = Array.from({ length: GROUPS }, (_, n) => `project${n}:x:${10_000 + n}:${people}\n`);
  await command("grpadmin", "import", writeFile("/srv/small.group", lines.join("")));
  await command("opd", "backup", "/srv/early.db");
  const cache = new Database(STORE_FILE, { readonly: true });
  await cache.backup("/srv/cache.db");
  cache.close();
  return "/srv/cache.db";
}

let removed = 0;

async function revoke(): Promise<Revocation> {
  const began = Date.now();
  const { revision } = await asRoot("delmember", { group: "project0", who: [`person${removed++}`] });
  if (revision === null) throw new Error("nobody was removed");
  return { revision, began };
}

const delayOf = ({ revisions }: Seen, { revision, began }: Revocation) =>
  (revisions.find((one) => one.revision >= revision)?.at ?? Number.POSITIVE_INFINITY) - began;

/** Processor time in milliseconds. A server process that is gone afterwards is not counted. */
async function costOf(work: () => Promise<unknown>) {
  const backends = () =>
    postgres
      .sql("select pid from pg_stat_activity where usename = 'opd_reader'")
      .split("\n")
      .filter(Boolean)
      .map(Number);
  const before = new Map([...backends(), bouncer.pid, ...crowd.pids].map((pid) => [pid, cpuMilliseconds([pid])]));
  const began = Date.now();
  await work();
  const seconds = (Date.now() - began) / 1000;
  const spent = (pids: number[]) =>
    sum(pids.filter(isAlive).map((pid) => cpuMilliseconds([pid]) - (before.get(pid) ?? 0)));
  return { seconds, server: spent(backends()), pooler: spent([bouncer.pid]), hosts: spent(crowd.pids) };
}

async function timeRevocations() {
  const made: Revocation[] = [];
  async function rounds(count: number): Promise<void> {
    for (let n = 0; n < count; n++) {
      // The hosts that were last to hear have just asked, so the pause varies.
      await sleep(1000 * Math.random());
      const revocation = await revoke();
      made.push(revocation);
      await crowd.untilReached(revocation.revision);
    }
  }
  await rounds(WARM_UP);
  const cost = await costOf(() => rounds(ROUNDS));
  const seen = await crowd.seen();
  const delays = made.slice(WARM_UP).map((revocation) => seen.map((host) => delayOf(host, revocation)));
  return { cost, delays: delays.flat(), lasts: delays.map((round) => Math.max(...round)) };
}

/** A restore sends every host for a snapshot. Those that have had theirs must hear of revocations meanwhile. */
async function timeSnapshots() {
  const made: Revocation[] = [];
  const began = Date.now();
  await command("opd", "restore", "/srv/early.db");
  removed = 0;
  const restored = latest();
  const cost = await costOf(async () => {
    for (let due = Date.now() + PAUSE_IN_HERD_MS / 2; !(await crowd.hasReached(restored)); await sleep(100)) {
      if (Date.now() < due) continue;
      made.push(await revoke());
      due = Date.now() + PAUSE_IN_HERD_MS;
    }
  });
  await crowd.untilReached(latest());
  const seen = await crowd.seen();
  if (seen.some(({ reloadedAt }) => reloadedAt < began)) throw new Error("a host took no snapshot");
  const delays = made.flatMap((revocation) =>
    seen.filter(({ reloadedAt }) => reloadedAt < revocation.began).map((host) => delayOf(host, revocation)),
  );
  return { cost, delays };
}

/** Counts all of the database's connections, its own and the writing host's too, until it is told to stop. */
async function watchConnections(): Promise<() => Promise<number>> {
  const client = new pg.Client(WRITER);
  await client.connect();
  let most = 0;
  const timer = setInterval(async () => {
    const { rows } = await client.query("select numbackends from pg_stat_database where datname = 'opd'");
    most = Math.max(most, rows[0].numbackends);
  }, 250);
  return async () => {
    clearInterval(timer);
    await client.query("select");
    await client.end();
    return most;
  };
}

/** What a large site costs through PgBouncer, how soon its hosts have a change, and how it recovers. */
export const pooler: Section = async ({ daemon }) => {
  postgres.create();
  writeSettings(withDatabase("[directory]\nuserdb = false\n", WRITER));
  await daemon.start();
  const cache = await fillDirectory();
  await bouncer.start(postgres);
  const stopWatching = await watchConnections();
  await crowd.start(HOSTS, addressOf([bouncer.port], "reader"), cache);
  await crowd.untilReached(latest(), 1);

  const change = await timeRevocations();
  const load = loadavg()[0] ?? 0;
  const rest = await costOf(() => sleep(1000 * IDLE_SECONDS));
  const megabytes = megabytesOf(bouncer.pid, "VmRSS");
  const reconnecting = await costOf(async () => {
    await bouncer.start(postgres);
    await crowd.untilReached(0, Date.now());
  });
  const herd = await timeSnapshots();
  const connections = await stopWatching();
  const members = Number(postgres.sql("select count(*) from cps"));
  if ((await crowd.members()).some((count) => count !== members)) throw new Error("a host's cache is wrong");
  if (Number(postgres.sql("select count(*) from policy_reports")) < HOSTS) throw new Error("a host has not reported");
  await crowd.stop();
  await bouncer.stop();
  await postgres.kill();

  const s = (milliseconds: number) => `${(milliseconds / 1000).toFixed(2)} s`;
  const figure = (what: string, text: string) => [what, text, "", "", ""];
  /** For one host, and without what it would have spent at rest meanwhile. */
  const each = (cost: typeof rest, times: number, isNet = true) =>
    (["server", "pooler", "hosts"] as const).map((who) => {
      const atRest = isNet ? (rest[who] * cost.seconds) / rest.seconds : 0;
      return `${((cost[who] - atRest) / times / HOSTS).toFixed(2)} ms`;
    });
  return {
    table: [
      [
        `${HOSTS.toLocaleString("en")} hosts through PgBouncer`,
        "Figure",
        "Server CPU a host",
        "Pooler's",
        "Host's own",
      ],
      figure("server connections, at most", `${connections}`),
      figure("the pooler's memory", `${megabytes.toFixed(1)} MB`),
      ["a second of rest", "", ...each(rest, rest.seconds, false)],
      ["a revocation reaches a host, median", s(median(change.delays)), ...each(change.cost, ROUNDS)],
      figure("the same, 99th percentile", s(percentile99(change.delays))),
      figure("until the last host has it, median", s(median(change.lasts))),
      figure("the same, worst", s(Math.max(...change.lasts))),
      ["all reconnect to a restarted pooler", s(1000 * reconnecting.seconds), ...each(reconnecting, 1, false)],
      [
        `all take a snapshot of ${(GROUPS * MEMBERS).toLocaleString("en")} memberships`,
        s(1000 * herd.cost.seconds),
        ...each(herd.cost, 1, false),
      ],
      figure("meanwhile a revocation reaches those that have theirs, 99th percentile", s(percentile99(herd.delays))),
      figure("load average after the revocations", load.toFixed(1)),
    ],
    goals: [
      { text: "the server has under 50 connections", met: connections < 50 },
      {
        text: "a revocation reaches a host within 2 s at the 99th percentile",
        met: percentile99(change.delays) < 2000,
      },
    ],
  };
};
