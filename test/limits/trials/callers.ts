import assert from "node:assert";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { USERDB_FOLDER, USERDB_SERVICE } from "../../../daemon/system/paths.ts";
import { encodeFrame } from "../../../daemon/wire/frames.ts";
import { cpuMilliseconds } from "../../bench/usage.ts";
import { setGroup } from "../../host/accounts.ts";
import { writeFile, writePolicy } from "../../host/files.ts";
import { run, start } from "../../host/run.ts";
import { until } from "../../host/until.ts";
import { ask, open, openMany, opRequest, request } from "../connection.ts";
import { atEndOfTrial, daemon, servers, skip, syslog } from "../host.ts";
import {
  MIB,
  type Objection,
  objectionIn,
  refuses,
  servesOthers,
  sized,
  type Trial,
  times,
  timesOut,
  works,
} from "../trial.ts";

const STATUS = request({ kind: "status" });
const padded = (bytes: number) => request({ kind: "status", padding: Buffer.alloc(bytes - 64) });
const uploading = (size: number) =>
  request({ kind: "directory", operation: "import", input: { files: [{ name: "group", size }] } });

/** Holds so many requests back by their header alone, and gives what the daemon says to one more. */
async function besideUnfinished(held: number, frame: Buffer): Promise<Objection> {
  const connections = await openMany(held, () => open(frame.subarray(0, 4)));
  const { socket, outcome, heard } = await open();
  for (const part of [frame.subarray(0, 4), frame.subarray(4)]) {
    // This also gives the daemon time to refuse: writing to a socket that it has closed would lose its answer.
    works(objectionIn(await run("bob", ["op", "true"])));
    await sleep(100);
    if (heard.length === 0) socket.write(part);
  }
  const objection = await outcome;
  for (const connection of connections) connection.socket.end();
  await Promise.all(connections.map((connection) => connection.outcome));
  return objection;
}

/** Gives what becomes of the first of so many, which many uids hold. */
async function oldestOf(held: number, perUid: number, frame: Buffer, sent: number): Promise<Objection> {
  const oldest = await open(STATUS.subarray(0, 4));
  const others = await openMany(held, (n) => open(frame.subarray(0, sent), { uid: 9000 + Math.floor(n / perUid) }));
  await until("the bytes to be sent", () => others.every(({ socket }) => socket.writableLength === 0));
  await servesOthers();
  if (oldest.heard.length === 0) oldest.socket.write(STATUS.subarray(4));
  const objection = await oldest.outcome;
  for (const { socket } of others) socket.destroy();
  await servesOthers();
  return objection;
}

/** A name service that never answers about the groups stuck0, stuck1 and so on. Gives those that it was asked for. */
function hangLookUps(): Set<string> {
  const asked = new Set<string>();
  writeFile("/etc/nsswitch.conf", "passwd: files\ngroup: files systemd\nshadow: files\n");
  const server = createServer((socket) => {
    atEndOfTrial(() => socket.destroy());
    socket.on("error", () => {});
    socket.on("data", (call) => {
      const name = /stuck\d+/.exec(String(call))?.[0];
      if (name) asked.add(name);
      else socket.write('{"error":"io.systemd.UserDatabase.NoRecordFound"}\0');
    });
  }).listen("/run/systemd/userdb/stuck");
  atEndOfTrial(() => server.close());
  return asked;
}

const chgrpsh = async (...args: string[]) => objectionIn(await run("alice", ["chgrpsh", ...args, "true"]));

export const CALLER_LIMITS: Record<string, Trial> = {
  "Bytes in a request": sized([8 * MIB, 80 * MIB], /over 8 MiB/, (bytes) => besideUnfinished(0, padded(bytes))),
  "Words in a request": sized([749_900, 3_000_000], /over 750,?000/, (words) =>
    ask(request({ kind: "op", args: [Buffer.from("true")], env: Array(words).fill(Buffer.alloc(0)) })),
  ),
  "Depth of a request": sized([16, 100_000], /malformed|deep/, (depth) => {
    const body = Buffer.concat([padded(64).subarray(4, -2), Buffer.alloc(depth, 0x91), Buffer.of(0)]);
    return ask(Buffer.concat([Buffer.of(0, body.length >> 16, body.length >> 8, body.length), body]));
  }),
  "Time to send a request": {
    async run() {
      const { outcome } = await open(STATUS.subarray(0, -1));
      await servesOthers();
      await timesOut(outcome, 5, /within 5 seconds/);
    },
  },
  "Time to decide": {
    async run() {
      const asked = hangLookUps();
      const outcome = chgrpsh("+stuck0");
      await until("the look-up", () => asked.size > 0);
      await timesOut(outcome, 20, /no decision within 20 seconds/);
    },
  },
  "Time to match arguments": {
    async run() {
      writePolicy("slow /usr/bin/true $*; users=.* $*=\\(.*a\\)\\{300\\}\n");
      const before = cpuMilliseconds([daemon.pid]);
      const { outcome } = await open(opRequest("slow", "a".repeat(MIB)));
      await until("the matching to be under way", () => cpuMilliseconds([daemon.pid]) > before + 500);
      await timesOut(outcome, 15, /over 15 seconds to check/);
    },
  },
  "Time to start a granted command": {
    async run() {
      const { heard } = await open(opRequest("true"));
      await sleep(8000);
      assert.deepEqual(heard.slice(-1), ["granted"]);
      await syslog.record("finished", "the caller has gone");
    },
  },
  "Open requests of one uid": sized([511, 2000], /over 512 requests open/, (held) => besideUnfinished(held, STATUS)),
  "Bytes in the open requests of one uid": sized([3, 40], /over 32 MiB/, (n) => besideUnfinished(n, padded(8 * MIB))),
  "Requests of one uid being decided": {
    async run() {
      const asked = hangLookUps();
      const stuck = (n: number, bytes: number) => start("alice", ["chgrpsh", `+stuck${n}`, "x".repeat(bytes)]);
      times(40, (n) => stuck(n, 63 * 1024));
      await until("four look-ups", () => asked.size >= 4);
      times(10, (n) => stuck(40 + n, 65 * 1024));
      await until("one more", () => asked.size >= 5);
      await sleep(500);
      assert.equal(asked.size, 5);
      await servesOthers();
    },
  },
  "Unfinished requests of everyone": sized([4000, 8000], /daemon is busy/, (n) => oldestOf(n, 500, STATUS, 4)),
  "Bytes in the unfinished requests of everyone": sized(
    [31, 100],
    /daemon is busy/,
    (held) => oldestOf(held, 4, padded(8 * MIB), -1),
    { megabytes: 700 },
  ),
  "Running commands of one uid": {
    async run() {
      // In batches, to stay below the limit on open requests. Each cat lasts until its input ends.
      for (let running = 256; running <= 1024; running += 256) {
        const crowd = start("alice", ["bash", "-c", "for n in $(seq 256); do op cat <&0 & done; wait"]);
        atEndOfTrial(() => crowd.process.stdin.end());
        await until(`${running} commands`, () => syslog.records("allowed", "mnemonic=cat").length === running);
      }
      const more = await run("alice", ["bash", "-c", "for n in $(seq 500); do op true && exit; done; exit 1"]);
      refuses(objectionIn(more), /1024 commands running/);
    },
  },
  "Groups named in one chgrpsh": sized([2000, 20_000], /at most 2,?000 groups/, (n) =>
    chgrpsh(`+${Array(n).fill("lab")}`),
  ),
  "Groups after chgrpsh": sized([16, 160], /16/, (groups) => {
    for (let n = 0; n < groups; n++) setGroup(`class${n}`, 8100 + n, ["alice"]);
    return chgrpsh("--strict", "-lab,alice", `+${times(groups, (n) => `class${n}`)}`);
  }),
  "Looks at the file system by `chgrpsh --for`": sized([1950, 20_000], /too many steps/, (looks) => {
    return chgrpsh(...times(looks / 50, () => `--for=/tmp${"/.".repeat(47)}`));
  }),
  "Directory calls of one uid": {
    async run() {
      const calls = await openMany(20, () => open(uploading(1)));
      await until("two uploads", () => calls.filter(({ heard }) => heard.includes("more")).length >= 2);
      works(objectionIn(await run("bob", ["grpadmin", "showgrps"])));
      assert.equal(calls.filter(({ heard }) => heard.includes("more")).length, 2);
      for (const { socket } of calls) socket.destroy();
    },
  },
  "One chunk of an upload": sized([MIB, 10 * MIB], /cut short|closed/, async (size) => {
    const { socket, heard, outcome } = await open(uploading(size));
    await until("the upload", () => heard.includes("more"));
    for (const data of [Buffer.alloc(size, "#"), Buffer.alloc(0)]) socket.write(encodeFrame({ kind: "chunk", data }));
    return outcome;
  }),
  "Time to send a chunk": {
    async run() {
      const { heard, outcome } = await open(uploading(1));
      await until("the upload", () => heard.includes("more"));
      await timesOut(outcome, 20, /cut short/);
    },
  },
  "Silence of the directory during a call": {
    async run() {
      const { socket, heard, outcome } = await open(uploading(1));
      await until("the upload", () => heard.includes("more"));
      process.kill(servers[1], "SIGSTOP");
      socket.write(encodeFrame({ kind: "chunk", data: Buffer.from("#") }));
      await sleep(200);
      await skip(590);
      works(objectionIn(await run("bob", ["op", "true"])));
      assert(!heard.includes("done"));
      await skip(20);
      refuses(await outcome, /stopped before it answered/);
      process.kill(servers[1], "SIGCONT");
    },
  },
  "A call to the name service": sized([4095, 400_000], /closed/, async (bytes) => {
    const call = Buffer.from(`${'{"method":"none"}'.padEnd(bytes)}\0`);
    const { socket, outcome } = await open(call, { path: `${USERDB_FOLDER}/${USERDB_SERVICE}` });
    return Promise.race([outcome, new Promise<undefined>((resolve) => socket.on("data", () => resolve(undefined)))]);
  }),
  "A log record": {
    async run() {
      works(await ask(opRequest("true", ...times(1000, () => "é\x1b".repeat(100)), "last")));
      await syslog.record("continued=", "last");
      assert(syslog.records().every((record) => record.length <= 1024));
    },
  },
  "Logged connections of one uid that send no request": {
    async run() {
      const garbage = () => open(encodeFrame({}));
      await Promise.all((await openMany(20, garbage)).map(({ outcome }) => outcome));
      await until("20 records", () => syslog.records("malformed").length === 20);
      const began = performance.now();
      await Promise.all((await openMany(400, garbage)).map(({ outcome }) => outcome));
      await syslog.record(/refused \d+ more bad connections/);
      assert(syslog.records("malformed").length <= 40 + 20 * Math.ceil((performance.now() - began) / 1000));
    },
  },
};
