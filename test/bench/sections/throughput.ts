import { writeFile, writePolicy } from "../../host/files.ts";
import { CALLS, opCall, setUpPeers } from "../peers.ts";
import { ONE_RULE, type Section } from "../section.ts";
import { median, timeCommands, timeOnce } from "../timing.ts";

const [CALLERS, CALLS_EACH] = [16, 40];
const [PIPE_MB, PTY_MB] = [1000, 20];
const ROUNDS = 15;
const CROWD_ROUNDS = 5;

/** Many callers at once, and a command's output through a pipe and through a terminal. */
export const throughput: Section = async () => {
  await setUpPeers();
  writePolicy(`${ONE_RULE}zeros /usr/bin/head -c $1 /dev/zero; users=olive $1=[0-9]*MB\n`);
  writeFile("/etc/sudoers.d/head", "Defaults use_pty\nolive ALL = (root) NOPASSWD: /usr/bin/head\n", 0o440);

  async function callsPerSecond(command: string[]): Promise<number> {
    const script = `for i in $(seq ${CALLS_EACH}); do ${command.join(" ")} || exit; done`;
    const began = performance.now();
    await Promise.all(Array.from({ length: CALLERS }, () => timeOnce("olive", ["sh", "-c", script])));
    return (1000 * CALLERS * CALLS_EACH) / (performance.now() - began);
  }

  async function megabytesPerSecond(megabytes: number, wrap: (line: string) => string[]): Promise<number[]> {
    const head = `/usr/bin/head -c ${megabytes}MB /dev/zero`;
    const commands = {
      plain: wrap(head),
      op: wrap(`${opCall("zeros").join(" ")} ${megabytes}MB`),
      sudo: wrap(`sudo -n ${head}`),
    };
    const times = await timeCommands("olive", commands, ROUNDS, { warmUp: 1 });
    return Object.values(times).map((ms) => (1000 * megabytes) / median(ms));
  }

  const tools = [["/usr/bin/true"], CALLS.op, CALLS.sudo].map((command) => ({ command, rates: [] as number[] }));
  for (let round = 0; round < CROWD_ROUNDS; round++)
    for (const { command, rates } of tools) rates.push(await callsPerSecond(command));
  const calls = tools.map(({ rates }) => median(rates));
  const pipe = await megabytesPerSecond(PIPE_MB, (line) => ["/bin/bash", "-o", "pipefail", "-c", `${line} | cat`]);
  const pty = await megabytesPerSecond(PTY_MB, (line) => ["/usr/bin/script", "-qec", line, "/dev/null"]);
  const row = (name: string, figures: number[]) => [name, ...figures.map((figure) => figure.toFixed(0))];
  const ofSudo = ([, op = 0, sudo = Number.NaN]: number[]) => op / sudo;
  return {
    table: [
      ["Throughput", "The command alone", "op", "sudo"],
      row(`calls a second, ${CALLERS} callers`, calls),
      row("MB a second through a pipe", pipe),
      row("MB a second through a terminal", pty),
    ],
    goals: [
      { text: "a pipe from op is within 10% of a plain one", met: (pipe[1] ?? 0) >= 0.9 * (pipe[0] ?? Number.NaN) },
      { text: "output through a terminal is faster than sudo's", met: ofSudo(pty) > 1 },
      { text: `${CALLERS} callers get at least twice sudo's rate`, met: ofSudo(calls) >= 2 },
    ],
  };
};
