// Types a guide's commands on a fresh install. vitest.config.ts runs this once for each guide, on a host of its own.
import { readFileSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { addUser, setPassword } from "../host/accounts.ts";
import { accepted } from "../host/consumers.ts";
import { Daemon } from "../host/daemon.ts";
import { Syslog } from "../host/syslog.ts";
import { Terminal } from "../host/terminal.ts";
import { fits, type Step, stepsOf } from "./transcript.ts";

const PAGE = `docs/guides/${process.env.OPD_TEST_GUIDE}.md`;
const USERS = ["ann", "bob"];
const PASSWORD = "the same for everyone";
const PASSWORD_OR_PROMPT = /<status (\d+)>$|password[^\n]*: $/i;
/** A login's, after the places of opd and of the Node that built it. */
const PATH = "/run/project/dist/bin:/run/host/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

const terminals = new Map<string, Terminal>();

async function terminalOf(user: string): Promise<Terminal> {
  const open = terminals.get(user);
  if (open) return open;
  const terminal = await Terminal.open(user, { env: { PATH, TERM: "dumb", PAGER: "cat" } });
  await terminal.enter("cd; stty -echo cols 120; PS1='<status $?>' PS2=");
  await terminal.shows(PASSWORD_OR_PROMPT);
  terminals.set(user, terminal);
  return terminal;
}

async function perform({ user, command }: Step): Promise<{ printed: string; status: number }> {
  if (command === "exit") {
    terminals.get(user)?.hangUp();
    terminals.delete(user);
    return { printed: "", status: 0 };
  }
  const terminal = await terminalOf(user);
  terminal.type(`${command}\n`);
  let screen = "";
  for (;;) {
    const { input, index, 1: status } = await terminal.shows(PASSWORD_OR_PROMPT);
    if (status) return { printed: stripVTControlCharacters(screen + input.slice(0, index)), status: Number(status) };
    screen += input;
    terminal.type(`${PASSWORD}\n`);
  }
}

test(`the commands in ${PAGE} print what it shows`, async () => {
  for (const [index, user] of USERS.entries()) {
    addUser(user, 1000 + index);
    setPassword(user, PASSWORD);
  }
  await accepted("opd", "setup");
  await new Syslog().start();
  await new Daemon().start();

  const steps = stepsOf(readFileSync(PAGE, "utf8"));
  expect(steps).not.toEqual([]);
  const wrong = [];
  for (const step of steps) {
    const { printed, status } = await perform(step);
    const mayFail = step.output.length > 0 && !step.output.includes("...");
    if (fits(step.output, printed) && (status === 0 || mayFail)) continue;
    wrong.push(`${PAGE}:${step.line}: ${step.command}\nended with ${status}, and printed:\n${printed}`);
  }
  if (wrong.length > 0) expect.fail(wrong.join("\n"));
});
