// Builds each C decoder with c/engine.c under the sanitizers, and runs it once for each batch.
import { execFileSync, spawnSync } from "node:child_process";
import { decodeBody, encodeFrame } from "../../daemon/wire/frames.ts";
import { LONGEST, type Random, reshape } from "./mutate.ts";
import { Finding, FOLDER, PATIENCE_SECONDS, type Runner } from "./runner.ts";

const FLAGS = `-std=c11 -D_GNU_SOURCE -DVERSION="" -Inative -g -O1 -Wall -Wextra -Werror -U_FORTIFY_SOURCE
  -fsanitize=address,undefined -fno-sanitize-recover=all`.split(/\s+/);
/** c/engine.c stands in for these, so that no input can reach a file, a process or a socket. */
const REPLACED = `exit _exit open close write poll ppoll connect getsockopt fork kill signal signalfd sigprocmask prctl
  setresuid`.split(/\s+/);
const WIRE = ["frame", "pack", "unpack"].map((name) => `native/wire/${name}.c`);

/** An input is one byte that says how many descriptors come with each frame, and then bodies with this between them. */
const BETWEEN = "\xc1\xc1";

function sample(descriptors: number, ...messages: object[]): Buffer {
  const bodies = messages.map((message) => encodeFrame(message).toString("latin1", 4));
  return Buffer.from(String.fromCharCode(descriptors) + bodies.join(BETWEEN), "latin1");
}

const bodiesOf = (input: Buffer) => input.toString("latin1", 1).split(BETWEEN);
const counted = (text: string) => String.fromCharCode(0, 0, text.length >> 8, text.length & 255) + text;

/** A body that starts with a NUL goes without a header, so that wrong lengths are tried too. */
function streamOf(input: Buffer): string {
  const frames = bodiesOf(input).map((body) => (body[0] === "\0" ? body : counted(body)));
  return counted((String.fromCharCode(input[0] ?? 0) + frames.join("")).slice(0, 0xffff));
}

function reshapeFrame(input: Buffer, random: Random): Buffer {
  const messages = bodiesOf(input).map((body) => decodeBody(Buffer.from(body, "latin1")) ?? {});
  const at = random(messages.length);
  return sample(input[0] ?? 0, ...messages.with(at, reshape(messages[at], random) ?? {})).subarray(0, LONGEST);
}

function build(program: string, sources: readonly string[]): void {
  const compile = (...args: string[]) => execFileSync("cc", [...FLAGS, ...args], { stdio: "inherit" });
  compile("-c", "-o", `${FOLDER}/engine.o`, "test/fuzz/c/engine.c");
  const renames = REPLACED.map((name) => `-D${name}=fake_${name}`);
  compile("-fsanitize-coverage=trace-pc", ...renames, "-o", program, `${FOLDER}/engine.o`, ...WIRE, ...sources);
}

const decoder =
  (sources: readonly string[], ...samples: Buffer[]) =>
  (name: string): Runner => {
    const program = `${FOLDER}/${name}`;
    build(program, [`test/fuzz/c/${name}.c`, ...sources]);
    const kept: Buffer[] = [];
    let edges = 0;

    async function run(batch: readonly Buffer[]): Promise<Buffer[]> {
      // Each run starts afresh, and learns from those that were kept what is not new.
      const inputs = [...kept, ...batch];
      const { stdout, stderr, status, error } = spawnSync(program, {
        input: Buffer.from(inputs.map(streamOf).join(""), "latin1"),
        encoding: "latin1",
        timeout: 1000 * PATIENCE_SECONDS,
        // These programs read a few frames and end, so what they do not free is no leak.
        env: { ASAN_OPTIONS: "detect_leaks=0:handle_abort=1" },
      });
      const [marks = "", count = ""] = stdout.split(" ");
      if (status !== 0) throw new Finding(inputs[marks.length] ?? Buffer.alloc(0), stderr || String(error));
      if (/[^Aa]/.test(marks.slice(0, kept.length === 0 ? samples.length : 0)))
        throw new Finding(samples[marks.search(/[^Aa]/)], "a refusal, so this sample is out of date");
      const news = batch.filter((_, index) => /[AR]/.test(marks[kept.length + index]));
      kept.push(...news);
      edges = Number(count);
      return news;
    }

    return { samples, reshape: reshapeFrame, run, edges: () => edges };
  };

const identity = { uid: 7000, gid: 4294967294, groups: [1, 70000] };
const words = [Buffer.from("/bin/true"), Buffer.from("A=b")];
const PLAN = {
  ...{ kind: "run", caller: identity, callerPid: 9, target: identity, mirrorsCaller: true, keepsKeyring: true },
  ...{ root: "/j", directory: "/", sameDirectory: null, umask: 18, priority: 20, limits: Array(16).fill([0, null]) },
  ...{ cgroup: "/a", legacyCgroups: words, loginUid: null, timeout: 5, programFile: { uid: 0, gid: 0, mode: 493 } },
  ...{ tag: "op", logPrefix: "id=1", argv: words, environment: words },
};
const START = { kind: "start", ignoredSignals: 2, modes: Buffer.alloc(60), size: Buffer.alloc(8) };
const TASK = {
  user: "ann",
  caller: "bob",
  terminal: "pts/1",
  hash: null,
  accountOnly: false,
  mayChangePassword: true,
  variables: ["A=b"],
  callerUid: 7000,
};
const REPLY = { kind: "reply", text: Buffer.from("secret") };
const DONE = { kind: "done", status: 0, stdout: words[0], stderr: words[1] };

export const C_RUNNERS = {
  "launcher-plan": decoder(
    ["native/launcher/plan.c"],
    sample(2, PLAN),
    sample(2, { ...PLAN, session: { program: "/s", user: "ann", caller: "bob", folder: null } }),
  ),
  "launcher-start": decoder(
    ["native/launcher/streams.c"],
    sample(3, { ...START, terminal: false, onTerminal: [false, false, false] }),
    sample(1, { ...START, terminal: true, onTerminal: [true, false, true] }),
    sample(4, { ...START, terminal: false, onTerminal: [false, false, false], further: true }),
  ),
  "launcher-further": decoder(
    [],
    sample(1, { kind: "descriptor", number: 3, onTerminal: false }, { kind: "end" }),
    sample(0, { kind: "descriptor", number: 5, onTerminal: true }, { kind: "end" }),
  ),
  "launcher-signals": decoder(
    ["descendants", "lookout", "pty", "time-limit", "waiters"].map((name) => `native/launcher/${name}.c`),
    sample(0, { kind: "signal", number: 15 }, { kind: "resumed" }),
    sample(1, { kind: "hold" }, { kind: "keys", guess: true }, { kind: "hangup", job: true }),
  ),
  client: decoder(
    [
      "credentials",
      "demand",
      "echo",
      "edit",
      "editor",
      "further",
      "keyboard",
      "output",
      "screen",
      "sudo",
      "terminal",
    ].map((name) => `native/client/${name}.c`),
    sample(0, { kind: "challenge", nonce: words[0] }, { kind: "notice", text: "n" }, DONE),
    sample(0, { kind: "prompt", text: "p", echo: false, fromStdin: true }, DONE),
    sample(0, { kind: "ticket", argv: ["/a", "b"] }),
    sample(
      1,
      { kind: "granted", notice: "n", linkKeyring: true },
      ...[{ kind: "keyring", serial: 7 }, { kind: "terminal" }, { kind: "stopped", signal: 20 }],
      { kind: "finished", status: 0, signal: 0, failure: words[0], milliseconds: 5 },
    ),
  ),
  "nss-module": decoder(
    [],
    ...["pann|7|8|A|/h|/s|", "gart|9|2|ann|bob|law|10|0|", "sann|*|1|", "i7|8|9|10|", "nlab|-|ann|h|-|"].map((answer) =>
      Buffer.from(`\0${answer.replaceAll("|", "\0")}\n`),
    ),
  ),
  "pam-module": decoder(["-lpam"], sample(0, { kind: "result", value: { gid: 2e9, first: 2e9, last: 2.1e9 } })),
  "pam-account": decoder(["-lpam"], sample(0, TASK), sample(0, { ...TASK, terminal: null })),
  "pam-helper": decoder(["-lpam"], sample(0, TASK, REPLY), sample(0, { ...TASK, hash: "secret" }, REPLY)),
};
