import { appendFileSync, chownSync, existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { Daemon } from "../../host/daemon.ts";
import { asRoot, directoryPid, discardDirectory, stopWithDirectory } from "../../host/directory.ts";
import { writeFile, writeSettings } from "../../host/files.ts";
import { until } from "../../host/until.ts";
import type { Section } from "../section.ts";
import { median, timeOnce } from "../timing.ts";
import { cpuMilliseconds, sum } from "../usage.ts";

/** Ten times the site in GASH's paper. */
const SITE = { users: 6140, groups: 1660, systems: 9840 };
/** `OPD_BENCH_SMALL=1` leaves out the second, which takes minutes. */
const FACTORS = process.env.OPD_BENCH_SMALL ? [1] : [1, 10];
/** For ten times the size, with room for sorting and noise. */
const MOST_GROWTH = 15;
const [SOURCE, OUT, PEER] = ["/srv/site", "/srv/exported", "/srv/peer"];

const times = <T>(length: number, one: (n: number) => T): T[] => Array.from({ length }, (_, n) => one(n));

/** Every user is in four groups, a netgroup, a mail list and a home map, and every system has two interfaces. */
function writeSite(factor: number): void {
  const [users, groups, systems] = [SITE.users * factor, SITE.groups * factor, SITE.systems * factor];
  const user = (n: number) => `person${n % users}`;
  const host = (n: number) => `host${n}.example.org`;
  const address = (n: number) => `10.${Math.floor(n / 200) >> 8}.${Math.floor(n / 200) & 255}.${1 + (n % 200)}`;
  const pair = (n: number) => (n & 255).toString(16).padStart(2, "0");
  const files = {
    passwd: times(
      users,
      (n) => `${user(n)}:x:${100_000 + n}:${100_000 + (n % groups)}:Person ${n}:/home/${user(n)}:/bin/sh`,
    ),
    shadow: times(users, (n) => `${user(n)}:$6$salt$${"x".repeat(86)}:20000::::::`),
    group: times(groups, (n) => `team${n}:x:${100_000 + n}:${times(11, (seat) => user(11 * n + seat))}`),
    netgroup: [
      ...times(users / 20, (n) => `net${n}-u ${times(20, (seat) => `(-,${user(20 * n + seat)},)`).join(" ")}`),
      ...times(systems / 20, (n) => `net${n}-s ${times(20, (seat) => `(${host(20 * n + seat)},-,)`).join(" ")}`),
    ],
    aliases: [
      ...times(users, (n) => `${user(n)}: ${user(n)}@example.net`),
      ...times(users / 10, (n) => `list${n}: ${times(10, (seat) => user(10 * n + seat))}`),
    ],
    hosts: times(2 * systems, (n) => `${address(n)} ${host(n >> 1)}`),
    ethers: times(systems, (n) => `02:00:00:${pair(n >> 16)}:${pair(n >> 8)}:${pair(n)} ${host(n)}`),
    "auto.vol": times(20, (n) => `homes${n} ${host(n)}:/homes`),
    "auto.home.default": times(users, (n) => `${user(n)} ${host(n % 20)}:/homes/&`),
  };
  mkdirSync(SOURCE, { recursive: true });
  for (const [name, lines] of Object.entries(files)) writeFile(`${SOURCE}/${name}`, `${lines.join("\n")}\n`);
}

async function medianOf(rounds: number, time: (round: number) => Promise<number>): Promise<number> {
  const figures = [];
  for (let round = 0; round < rounds; round++) figures.push(await time(round));
  return median(figures);
}

async function measure(factor: number) {
  writeSite(factor);
  const load = await timeOnce("root", ["gash", "import", SOURCE, "--domain", "example.org"]);
  const rename = await medianOf(21, async (n) => {
    const began = performance.now();
    await asRoot("user.modify", { name: `person${100 + n}`, rename: `renamed${n}` });
    return performance.now() - began;
  });
  const command = await medianOf(5, (n) =>
    timeOnce("root", ["gash", "user", "modify", `person${200 + n}`, "--rename", `again${n}`]),
  );
  const whole = await medianOf(5, () => {
    rmSync(OUT, { recursive: true, force: true });
    return timeOnce("root", ["gash", "export", OUT]);
  });
  const count = (name: string) => readFileSync(`${OUT}/${name}`, "utf8").split("\n").length - 1;
  if (count("passwd") !== SITE.users * factor || count("hosts") !== 2 * SITE.systems * factor)
    throw new Error("the export lacks part of the site");

  rmSync(PEER, { recursive: true, force: true });
  mkdirSync(`${PEER}/etc`, { recursive: true });
  for (const name of ["passwd", "shadow", "group"])
    appendFileSync(`${PEER}/etc/${name}`, readFileSync(`${OUT}/${name}`));
  const usermod = await medianOf(3, (n) => timeOnce("root", ["usermod", "-P", PEER, "-l", `peer${n}`, `person${n}`]));
  const listing = `mount --bind ${PEER}/etc/passwd /etc/passwd && getent -s files passwd >/dev/null`;
  const getent = await medianOf(3, () => timeOnce("root", ["unshare", "--mount", "sh", "-c", listing]));
  return { load, rename, command, usermod, whole, getent };
}

const PUBLISHED = "/srv/published";
const OPD = 900;
const MOST_CPU_MS = 100;
const CHANGES_OF_EACH_KIND = 12;

/** Each gives a text that a published file has once the change is in it. */
const CHANGES: Record<string, (n: number) => Promise<[file: string, text: string]>> = {
  async "a user's shell"(n) {
    await asRoot("user.modify", { name: `person${300 + n}`, shell: `/bin/sh${n}` });
    return ["passwd", `:/bin/sh${n}\n`];
  },
  async "a new user"(n) {
    await asRoot("user.create", { name: `newcomer${n}`, fullName: "New", group: "team1", volume: "homes1" });
    return ["auto.home.default", `newcomer${n}\t`];
  },
  async "renaming a user"(n) {
    await asRoot("user.modify", { name: `person${400 + n}`, rename: `married${n}` });
    return ["netgroup", `(-,married${n},`];
  },
  async "a membership"(n) {
    await asRoot("user.modify", { name: `newcomer${n}`, groups: { add: ["team2"] } });
    return ["group", `newcomer${n},`];
  },
  async "a new system"(n) {
    await asRoot("system.create", { name: `box${n}`, interfaces: [`10.0.0.${201 + n}`] });
    return ["db.example.org", `box${n}.example.org.`];
  },
  async "renaming a system"(n) {
    await asRoot("system.modify", { name: `host${500 + n}`, rename: `moved${n}` });
    return ["hosts", `moved${n}.example.org`];
  },
  async "an alias"(n) {
    await asRoot("alias.modify", { name: `list${n}`, targets: { add: [`friend${n}@example.net`] } });
    return ["aliases", `friend${n}@example.net`];
  },
};

/** The mean processor time of the daemon and the directory for each kind, until they are at rest again. */
async function measurePublishing(daemon: Daemon): Promise<[string, number][]> {
  await stopWithDirectory(daemon);
  mkdirSync(PUBLISHED);
  chownSync(PUBLISHED, OPD, OPD);
  writeSettings(`[directory]\nuserdb = false\n[publish]\nfolder = "${PUBLISHED}"\n`);
  await daemon.start();
  await asRoot("history", { limit: 1 });
  const pids = [daemon.pid, await directoryPid()];
  async function cpuAtRest(): Promise<number> {
    for (let last = -Infinity; ; await sleep(100)) {
      const used = cpuMilliseconds(pids);
      if (used - last < 2) return used;
      last = used;
    }
  }
  const holds = (file: string, text: string) =>
    existsSync(`${PUBLISHED}/${file}`) && readFileSync(`${PUBLISHED}/${file}`, "utf8").includes(text);
  // The first time, everything is loaded.
  await until("the first publishing", () => holds("signatures", ""));
  const means: [string, number][] = [];
  for (const [kind, change] of Object.entries(CHANGES)) {
    const costs = [];
    for (let n = 0; n < CHANGES_OF_EACH_KIND; n++) {
      const before = await cpuAtRest();
      const [file, text] = await change(n);
      await until(`${kind} to be published`, () => holds(file, text));
      costs.push((await cpuAtRest()) - before);
    }
    means.push([kind, sum(costs) / costs.length]);
  }
  await stopWithDirectory(daemon);
  writeSettings("[directory]\nuserdb = false\n");
  return means;
}

const ROWS = {
  load: "gash import",
  rename: "renaming a user, asked of the daemon",
  command: "the same as a gash command",
  usermod: "usermod -l, on passwd, shadow and group alone",
  whole: "gash export, into an empty folder",
  getent: "getent passwd, on that one file",
} as const;

/** What a rename and an export cost, how that grows, and what publishing adds to a change. */
export const gash: Section = async ({ daemon }) => {
  const sizes: Awaited<ReturnType<typeof measure>>[] = [];
  let published: [string, number][] = [];
  for (const factor of FACTORS) {
    await discardDirectory(daemon);
    await daemon.start();
    sizes.push(await measure(factor));
    if (factor === 1) published = await measurePublishing(daemon);
  }
  const [small, large] = sizes;
  if (!small) throw new Error("nothing was measured");
  const growth = (["rename", "whole"] as const).map((key) => ({
    text: `at ten times the size, ${key === "whole" ? "an export" : "a rename"} takes at most ${MOST_GROWTH} times as long`,
    met: large !== undefined && large[key] <= MOST_GROWTH * small[key],
  }));
  return {
    table: [
      [
        "Users, groups, systems",
        ...FACTORS.map((factor) =>
          Object.values(SITE)
            .map((n) => n * factor)
            .join(", "),
        ),
      ],
      ...Object.entries(ROWS).map(([key, text]) => [
        text,
        ...sizes.map((size) => `${size[key as keyof typeof ROWS].toFixed(0)} ms`),
      ]),
      ...published.map(([kind, ms]) => [
        `processor time with publishing on: ${kind}`,
        `${ms.toFixed(0)} ms`,
        ...FACTORS.slice(1).map(() => ""),
      ]),
    ],
    goals: [
      { text: "a rename takes under 100 ms", met: small.rename < 100 },
      { text: "a full export takes under 2 s", met: small.whole < 2000 },
      {
        text: `with publishing on, each kind of change takes at most ${MOST_CPU_MS} ms of processor time`,
        met: published.every(([, ms]) => ms <= MOST_CPU_MS),
      },
      ...(large ? growth : []),
    ],
  };
};
