import { once } from "node:events";
import { loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { asRoot } from "../../host/directory.ts";
import { writeSettings } from "../../host/files.ts";
import { newGroup } from "../../host/groups.ts";
import { addressOf, Postgres, withDatabase } from "../../host/postgres.ts";
import { run } from "../../host/run.ts";
import { BIG, writeBigGroupFile } from "../big-directory.ts";
import { Follower } from "../follower.ts";
import type { Section } from "../section.ts";
import { median, percentile99 } from "../timing.ts";
import { cpuMilliseconds, megabytesOf, ownMegabytes, sum } from "../usage.ts";

const HOSTS = 20;
const WARM_UP = 20;
const ROUNDS = 300;
const REST_MS = 20;
const IDLE_SECONDS = 10;
const PATIENCE_MS = 300_000;

const postgres = new Postgres();
const READER = addressOf([postgres.port], "reader");
const WRITER = addressOf([postgres.port], "writer");
const FOLLOWERS = "from pg_stat_activity where usename = 'opd_reader' and application_name = 'opd'";
const backends = () => postgres.sql(`select pid ${FOLLOWERS}`).split("\n").filter(Boolean).map(Number);

/** Looks at one host at a time, so that watching takes little from the hosts. */
async function untilAll(hosts: Follower[], holds: (host: Follower) => boolean, pause = 1): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  for (const host of hosts) {
    while (!holds(host)) {
      if (performance.now() > deadline) throw new Error(`gave up waiting for ${holds}`);
      await sleep(pause);
    }
  }
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** The peer: a notification that nobody acts on. */
async function bareListeners() {
  const sender = new pg.Client(WRITER);
  const listeners = Array.from({ length: HOSTS }, () => new pg.Client(READER));
  for (const client of [sender, ...listeners]) await client.connect();
  for (const client of listeners) await client.query("listen peer");
  return {
    notify: () =>
      Promise.all([...listeners.map((client) => once(client, "notification")), sender.query("notify peer")]),
    end: () => Promise.all([sender, ...listeners].map((client) => client.end())),
  };
}

async function timeRevocations(hosts: Follower[]) {
  const { name: group } = await newGroup();
  const membership = `cps where member_id = (select id from principals where kind = 'user' and name = 'alice')
    and group_id = (select id from principals where kind = 'group' and name = '${group}')`;
  const peer = await bareListeners();
  async function round() {
    await asRoot("addmember", { group, who: ["alice"] });
    await untilAll(hosts, (host) => host.count(membership) > 0);
    await sleep(REST_MS);
    const revocation = await timed(() =>
      Promise.all([
        asRoot("delmember", { group, who: ["alice"] }),
        untilAll(hosts, (host) => host.count(membership) === 0),
      ]),
    );
    await sleep(REST_MS);
    return { revocation, bare: await timed(peer.notify) };
  }

  for (let n = 0; n < WARM_UP; n++) await round();
  const [servers, followers] = [backends(), hosts.flatMap(({ pids }) => pids)];
  const before = { server: cpuMilliseconds(servers), host: cpuMilliseconds(followers) };
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push(await round());
  await peer.end();
  const deliveries = 2 * ROUNDS * HOSTS;
  return {
    revocation: rounds.map(({ revocation }) => revocation),
    bare: rounds.map(({ bare }) => bare),
    serverCpu: (cpuMilliseconds(servers) - before.server) / deliveries,
    hostCpu: (cpuMilliseconds(followers) - before.host) / deliveries,
    megabytes: sum(servers.map(ownMegabytes)) / HOSTS,
    load: loadavg()[0] ?? 0,
  };
}

/** The server's processor time for one host's second of rest, and for its new connection with the first look. */
async function costsAtRest() {
  const old = backends();
  const before = cpuMilliseconds(old);
  await sleep(1000 * IDLE_SECONDS);
  const idle = (cpuMilliseconds(old) - before) / HOSTS / IDLE_SECONDS;
  postgres.sql(`select pg_terminate_backend(pid) ${FOLLOWERS}`);
  do await sleep(3000);
  while (backends().length < HOSTS);
  return { idle, connecting: cpuMilliseconds(backends()) / HOSTS };
}

async function loadNewHost() {
  const file = writeBigGroupFile();
  const importing = await timed(async () => {
    const { status, stderr } = await run("root", ["grpadmin", "import", file]);
    if (status !== 0) throw new Error(stderr);
  });
  const began = performance.now();
  const host = new Follower("new", READER);
  await host.start();
  await untilAll([host], (each) => each.hasLoaded(), 100);
  const loaded = {
    seconds: (performance.now() - began) / 1000,
    importSeconds: importing / 1000,
    serverSeconds: cpuMilliseconds(backends()) / 1000,
    hostSeconds: cpuMilliseconds(host.pids) / 1000,
    serverMegabytes: sum(backends().map(ownMegabytes)),
    hostMegabytes: Math.max(...host.pids.map((pid) => megabytesOf(pid, "VmHWM"))),
    load: loadavg()[0] ?? 0,
  };
  if (host.count("members") < BIG.memberships) throw new Error("the new host lacks memberships");
  await host.stop();
  return loaded;
}

/** How soon a site's hosts have a change, how long a new one takes, and what each costs the database. */
export const site: Section = async ({ daemon }) => {
  postgres.create();
  writeSettings(withDatabase("[directory]\nuserdb = false\n", WRITER));
  await daemon.start();
  // The first change waits for the tables, which the other hosts cannot create.
  await newGroup();
  const hosts = Array.from({ length: HOSTS }, (_, n) => new Follower(`host${n}`, READER));
  for (const host of hosts) await host.start();
  await untilAll(hosts, (host) => host.hasLoaded(), 100);
  const { revocation, bare, ...change } = await timeRevocations(hosts);
  const rest = await costsAtRest();
  await Promise.all(hosts.map((host) => host.stop()));
  const fresh = await loadNewHost();
  await postgres.kill();

  const ms = (figure: number) => `${figure.toFixed(figure < 10 ? 2 : 0)} ms`;
  const s = (figure: number) => `${figure.toFixed(1)} s`;
  const mb = (figure: number) => `${figure.toFixed(1)} MB`;
  return {
    table: [
      ["A site", "Figure", "Beside"],
      [`a revocation reaches ${HOSTS} hosts, median`, ms(median(revocation)), `a bare NOTIFY ${ms(median(bare))}`],
      ["the same, 99th percentile", ms(percentile99(revocation)), `a bare NOTIFY ${ms(percentile99(bare))}`],
      ["a new host loads 1,000,000 memberships", s(fresh.seconds), `importing them ${s(fresh.importSeconds)}`],
      ["that host's peak memory", mb(fresh.hostMegabytes), ""],
      ["server memory for a connection", mb(change.megabytes), `after that load ${mb(fresh.serverMegabytes)}`],
      ["server CPU for a host: a change", ms(change.serverCpu), `the host's own ${ms(change.hostCpu)}`],
      ["server CPU for a host: a second of rest", ms(rest.idle), ""],
      ["server CPU for a host: connecting and looking", ms(rest.connecting), ""],
      ["server CPU for a host: that load", s(fresh.serverSeconds), `the host's own ${s(fresh.hostSeconds)}`],
      ["load average after the revocations", change.load.toFixed(1), `after the new host ${fresh.load.toFixed(1)}`],
    ],
    goals: [
      {
        text: `a revocation reaches all of ${HOSTS} hosts in under 250 ms at the 99th percentile`,
        met: percentile99(revocation) < 250,
      },
      { text: "a new host loads 1,000,000 memberships in under 60 s", met: fresh.seconds < 60 },
    ],
  };
};
