// `npm run soak [CALLS [SEED]]`: many users call while things break. Exits 1 if a promise was not kept.

import { chmodSync, mkdirSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { within } from "../../daemon/system/within.ts";
import { seeded } from "../fuzz/mutate.ts";
import { newUser, resetAccounts } from "../host/accounts.ts";
import { Daemon } from "../host/daemon.ts";
import { asRoot } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { descriptorCount, processesWith } from "../host/processes.ts";
import { run } from "../host/run.ts";
import { Syslog } from "../host/syslog.ts";
import { APPROVER, Borrower, LOAN, STEPS } from "./borrower.ts";
import { faultsFor, hangOneLookUp, residentMegabytes, STUCK_UID, useSmallDisk } from "./faults.ts";
import { GATE, LOOK_UPS, prepareLookUps, useModule } from "./names.ts";
import { shellOf } from "./shell.ts";

const [total = 100_000, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
const USERS = 12;
const ENTRIES = ["open", "never", "gated", "turn", "lent"] as const;
/** op and opd-sudo come twice, since each has five entries to try. */
const KINDS = ["op", "op", "opd-sudo", "opd-sudo", "chgrpsh", "pag", "change", "request", "look-up"] as const;
const HUNG_SECONDS = 90;
/** Each command leaves a file here, which shows that it ran whatever became of its client. */
const RAN = "/srv/ran";
const random = seeded(seed);

const pick = <T>(choices: readonly T[]) => choices[random(choices.length)] as T;

/** Each entry's file has its own ending, so that a command line fits one entry only. */
function policy(turn: string): string {
  const who = {
    open: "users=user.*",
    never: "users=backup7",
    gated: "groups=gate",
    turn: `users=${turn}`,
    lent: `groups=${LOAN}`,
  };
  return ENTRIES.map((name) => `${name} /usr/bin/touch ${RAN}/$1.${name}; $1=c[0-9]* ${who[name]}\n`).join("");
}

resetAccounts();
useSmallDisk();
mkdirSync(RAN);
chmodSync(RAN, 0o1777);
const users = Array.from({ length: USERS }, newUser);
/** Whom the entry `turn` has named, in order. */
const turns = ["backup7"];
writePolicy(policy("backup7"));
const [daemon, syslog] = [new Daemon(), new Syslog()];
await syslog.start();
await daemon.start();
await asRoot("creategrp", GATE);
await asRoot("creategrp", { group: LOAN, owners: [APPROVER] });
const lookUp = await prepareLookUps(users);
hangOneLookUp();
useModule();

const forbidden = new Set<string>();
const acknowledged: [revision: number, summary: string][] = [];
const errors: string[] = [];
const hung: string[] = [];
const wrongAnswers: string[] = [];
const faults = new Map<string, number>();
/** How often each sort of call did its work. One that never does would prove nothing. */
const work = new Map<string, number>();
const count = (tally: Map<string, number>, what: string) => tally.set(what, (tally.get(what) ?? 0) + 1);
/** Undefined after a change that got no answer. */
const isMember = new Map<string, boolean | undefined>(users.map((user) => [user, false]));
let calls = 0;

const callers = users.map((user) => {
  const shell = shellOf(user);
  return { user, shell, borrower: new Borrower(user, shell) };
});
type Caller = (typeof callers)[number];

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

async function callEntry(
  caller: Caller,
  command: "op" | "opd-sudo",
  entry: (typeof ENTRIES)[number],
  id: string,
): Promise<void> {
  const { user, shell, borrower } = caller;
  const firstTurn = turns.length - 1;
  const line = command === "op" ? `op ${entry} ${id}` : `opd-sudo -n /usr/bin/touch ${RAN}/${id}.${entry}`;
  if ((await shell(line)).succeeded) count(work, `${command} ${entry}`);
  const isRightful = {
    open: true,
    never: false,
    gated: isMember.get(user) !== false,
    turn: turns.slice(firstTurn).includes(user),
    lent: borrower.mayBeMember,
  };
  if (!isRightful[entry]) forbidden.add(id);
}

async function oneCall(caller: Caller, id: string): Promise<void> {
  const { user, shell, borrower } = caller;
  const kind = pick(KINDS);
  switch (kind) {
    case "op":
    case "opd-sudo":
      return callEntry(caller, kind, pick(ENTRIES), id);
    case "chgrpsh":
    case "pag": {
      const command = kind === "pag" ? "pag new" : "chgrpsh +gate";
      if ((await shell(`${command} /usr/bin/touch ${RAN}/${id}`)).succeeded) count(work, kind);
      if (kind === "chgrpsh" && isMember.get(user) === false) forbidden.add(id);
      return;
    }
    case "change":
      return toggle(user);
    case "request": {
      const step = pick(STEPS);
      const outcome = await borrower.take(step);
      if (outcome === "done") count(work, step);
      if (outcome === "wrongly done") wrongAnswers.push(`${id}: ${step} succeeded`);
      return callEntry(caller, "op", "lent", id);
    }
    case "look-up": {
      const what = pick(LOOK_UPS);
      const answer = await lookUp(shell, what, user, isMember.get(user));
      if (answer === "whole") count(work, `getent ${what}`);
      else if (answer !== "missing") wrongAnswers.push(`${id}: getent ${what} was ${answer}`);
    }
  }
}

async function phase(until: number, kinds: [string, () => Promise<void>][]): Promise<void> {
  const undrawn: typeof kinds = [];
  async function breakThings(): Promise<void> {
    for (; calls < until; await sleep(500 + random(2000))) {
      turns.push(pick(users));
      writePolicy(policy(turns.at(-1) ?? ""));
      // Drawn without putting back, so that a short run has every fault too.
      if (undrawn.length === 0) undrawn.push(...kinds);
      const [[name, fault] = []] = undrawn.splice(random(undrawn.length), 1);
      await fault?.();
      if (name) count(faults, name);
    }
  }
  async function keepCalling(caller: Caller): Promise<void> {
    while (calls < until) {
      const id = `c${++calls}`;
      await inTime(id, oneCall(caller, id));
    }
  }
  async function callAsStuckUid(): Promise<void> {
    for (; calls < until; await sleep(1000)) {
      const noted = run(STUCK_UID, ["op", "open", "c0"]).then(({ stderr }) => {
        if (stderr.includes("no decision within")) count(faults, "a look-up hung");
      });
      await inTime("the stuck uid", noted);
    }
  }
  await Promise.all([breakThings(), callAsStuckUid(), ...callers.map(keepCalling)]);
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

const ran = readdirSync(RAN).map((file) => file.replace(/\..*/, ""));
const records = [...syslog.records(), ...[...errors, daemon.stderr].join("\n").split("\n")];
const logged = new Set(
  records.filter((record) => record.includes(" allowed ")).flatMap((record) => record.match(/(?<=[=/ ])c\d+\b/g) ?? []),
);
const history = new Map((await asRoot("history", {})).map(({ revision, summary }) => [revision, summary]));
const sorts = new Set([
  // A user has the turn too seldom for a short run to be sure of it.
  ...["open", "gated", "lent"].flatMap((entry) => [`op ${entry}`, `opd-sudo ${entry}`]),
  ...STEPS.filter((step) => step !== "approve oneself"),
  ...LOOK_UPS.map((what) => `getent ${what}`),
  ...["chgrpsh", "pag"],
]);
const broken = {
  "wrong grants": ran.filter((id) => forbidden.has(id)),
  "wrong approvals and answers": wrongAnswers,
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
  "calls that never worked": [...sorts].filter((sort) => !work.has(sort)),
  "too little work done": ran.length < total / 10 || acknowledged.length < total / 50 ? ["under the faults"] : [],
};
console.log(
  `${calls} calls: ${ran.length} commands ran, ${forbidden.size} were not to, ${acknowledged.length} changes`,
);
console.log({
  work: Object.fromEntries(work),
  faults: Object.fromEntries(faults),
  policies: turns.length,
  before,
  after,
});
for (const [what, found] of Object.entries(broken))
  console.log(`${what}: ${found.length > 0 ? found.slice(0, 20).join(", ") : "none"}`);
process.exit(Object.values(broken).some((found) => found.length > 0) ? 1 : 0);
