// `npm run soak [CALLS [SEED]]`: many users call while things break. Exits 1 if a promise was not kept.

import { once } from "node:events";
import { chmodSync, mkdirSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { within } from "../../daemon/system/within.ts";
import { seeded } from "../fuzz/mutate.ts";
import { newUser, resetAccounts } from "../host/accounts.ts";
import { Daemon } from "../host/daemon.ts";
import { asRoot } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { descriptorCount, processesWith } from "../host/processes.ts";
import { run, start } from "../host/run.ts";
import { Syslog } from "../host/syslog.ts";
import { faultsFor, hangOneLookUp, residentMegabytes, STUCK_UID, useSmallDisk } from "./faults.ts";

const [total = 100_000, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
const USERS = 12;
const KINDS = ["open", "never", "gated", "turn", "chgrpsh", "pag", "change"];
const HUNG_SECONDS = 90;
/** Each command leaves a file here, which shows that it ran whatever became of its client. */
const RAN = "/srv/ran";
const random = seeded(seed);

const policy = (turn: string) =>
  Object.entries({ open: "users=user.*", never: "users=backup7", gated: "groups=gate", turn: `users=${turn}` })
    .map(([name, who]) => `${name} /usr/bin/touch ${RAN}/$1; $1=c[0-9]* ${who}\n`)
    .join("");

resetAccounts();
useSmallDisk();
hangOneLookUp();
mkdirSync(RAN);
chmodSync(RAN, 0o1777);
const users = Array.from({ length: USERS }, newUser);
/** Whom the entry `turn` has named, in order. */
const turns = ["backup7"];
writePolicy(policy("backup7"));
const [daemon, syslog] = [new Daemon(), new Syslog()];
await syslog.start();
await daemon.start();
await asRoot("creategrp", { group: "gate" });

const forbidden = new Set<string>();
const acknowledged: [revision: number, summary: string][] = [];
const errors: string[] = [];
const hung: string[] = [];
const faults = new Map<string, number>();
const count = (fault: string) => faults.set(fault, (faults.get(fault) ?? 0) + 1);
/** Undefined after a change that got no answer. */
const isMember = new Map<string, boolean | undefined>(users.map((user) => [user, false]));
let calls = 0;

/** Runs lines as the user. Starting each call from Node would cost more than the call. */
function shellOf(user: string): (line: string) => Promise<unknown> {
  const loop = "while read -r line; do $line </dev/null >/dev/null 2>&1; echo; done";
  const { stdin, stdout } = start(user, ["sh", "-c", loop], { groups: [] }).process;
  return (line) => {
    stdin.write(`${line}\n`);
    return once(stdout, "data");
  };
}
const shells = new Map(users.map((user) => [user, shellOf(user)]));

async function inTime(what: string, call: Promise<unknown>): Promise<void> {
  if (
    !(await within(
      HUNG_SECONDS,
      call.then(() => true),
      false,
    ))
  )
    hung.push(what);
}

async function toggle(user: string): Promise<void> {
  const joins = isMember.get(user) !== true;
  isMember.set(user, undefined);
  const change = await asRoot(joins ? "addmember" : "delmember", { group: "gate", who: [user] }).catch(() => undefined);
  if (change) isMember.set(user, joins);
  if (change?.revision) acknowledged.push([change.revision, change.summary]);
}

async function oneCall(user: string, id: string): Promise<void> {
  const kind = KINDS[random(KINDS.length)];
  if (kind === "change") return toggle(user);
  const firstTurn = turns.length - 1;
  const touch = `/usr/bin/touch ${RAN}/${id}`;
  await shells.get(user)?.(
    kind === "chgrpsh" ? `chgrpsh +gate ${touch}` : kind === "pag" ? `pag new ${touch}` : `op ${kind} ${id}`,
  );
  const isRightful =
    kind === "turn"
      ? turns.slice(firstTurn).includes(user)
      : kind === "open" || kind === "pag" || (kind !== "never" && isMember.get(user) !== false);
  if (!isRightful) forbidden.add(id);
}

async function phase(until: number, kinds: [string, () => Promise<void>][]): Promise<void> {
  const undrawn: typeof kinds = [];
  async function breakThings(): Promise<void> {
    for (; calls < until; await sleep(500 + random(2000))) {
      turns.push(users[random(USERS)] ?? "");
      writePolicy(policy(turns.at(-1) ?? ""));
      // Drawn without putting back, so that a short run has every fault too.
      if (undrawn.length === 0) undrawn.push(...kinds);
      const [[name, fault] = []] = undrawn.splice(random(undrawn.length), 1);
      await fault?.();
      if (name) count(name);
    }
  }
  async function work(user: string): Promise<void> {
    while (calls < until) {
      const id = `c${++calls}`;
      await inTime(id, oneCall(user, id));
    }
  }
  async function callAsStuckUid(): Promise<void> {
    for (; calls < until; await sleep(1000)) {
      const noted = run(STUCK_UID, ["op", "open", "c0"]).then(({ stderr }) => {
        if (stderr.includes("no decision within")) count("a look-up hung");
      });
      await inTime("the stuck uid", noted);
    }
  }
  await Promise.all([breakThings(), callAsStuckUid(), ...users.map(work)]);
}

async function atRest() {
  await asRoot("history", { limit: 1 });
  await sleep(3000);
  return {
    megabytes: Math.round(residentMegabytes(daemon.pid)),
    descriptors: descriptorCount(daemon.pid),
    threads: readdirSync(`/proc/${daemon.pid}/task`).length,
    processes: processesWith("").length,
  };
}

console.log(`seed ${seed}`);
const all = Object.entries(faultsFor(daemon, syslog, errors));
const sparingDaemon = all.filter(([name]) => name !== "the daemon killed");
forbidden.add("c0");
await phase(0.5 * total, all);
// The second half is one daemon's life, so that a leak would show.
await all[0]?.[1]();
await phase(0.7 * total, sparingDaemon);
const before = await atRest();
await phase(total, sparingDaemon);
const after = await atRest();

const ran = readdirSync(RAN);
const records = [...syslog.records(), ...[...errors, daemon.stderr].join("\n").split("\n")];
const logged = new Set(
  records.filter((record) => record.includes(" allowed ")).flatMap((record) => record.match(/(?<=[=/ ])c\d+\b/g) ?? []),
);
const history = new Map((await asRoot("history", {})).map(({ revision, summary }) => [revision, summary]));
const broken = {
  "wrong grants": ran.filter((id) => forbidden.has(id)),
  "commands with no audit record": ran.filter((id) => !logged.has(id)),
  "acknowledged changes lost": acknowledged.filter(([revision, summary]) => history.get(revision) !== summary),
  "hung clients": hung,
  growth: [
    after.megabytes > before.megabytes + 16 && "memory",
    after.descriptors > before.descriptors + 2 && "descriptors",
    after.threads > before.threads + 4 && "threads",
    after.processes > before.processes + 2 && "processes",
  ].filter(Boolean),
  "faults that never happened": [...all.map(([name]) => name), "a look-up hung"].filter((name) => !faults.has(name)),
  "too little work done": ran.length < total / 10 || acknowledged.length < total / 50 ? ["under the faults"] : [],
};
console.log(
  `${calls} calls: ${ran.length} commands ran, ${forbidden.size} were not to, ${acknowledged.length} changes`,
);
console.log({ faults: Object.fromEntries(faults), policies: turns.length, before, after });
for (const [what, found] of Object.entries(broken))
  console.log(`${what}: ${found.length > 0 ? found.slice(0, 20).join(", ") : "none"}`);
process.exit(Object.values(broken).some((found) => found.length > 0) ? 1 : 0);
