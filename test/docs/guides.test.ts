// Types a guide's commands on a fresh install. vitest.config.ts runs this once for each guide, on a host of its own.
import { readFileSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { addUser, setPassword } from "../host/accounts.ts";
import { accepted } from "../host/consumers.ts";
import { Syslog } from "../host/syslog.ts";
import { Terminal } from "../host/terminal.ts";
import { GuideHost } from "./guide-host.ts";
import { fits, type Step, stepsOf } from "./transcript.ts";

const PAGE = `docs/guides/${process.env.OPD_TEST_GUIDE}.md`;
const USERS = ["ann", "bob"];
const PASSWORD = "the same for everyone";
const PASSWORD_OR_PROMPT = /<status (\d+)>$|(?:password|again)[^\n]*: $/i;
const SILENT_SUCCESS = { printed: "", status: 0 };
/** A login's, after the places of opd and of the Node that built it. */
const PATH = "/run/project/dist/bin:/run/host/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

const hosts = new Map<string | undefined, GuideHost>();
const terminals = new Map<string, Terminal>();

async function hostOf(name: string | undefined): Promise<GuideHost> {
  const known = hosts.get(name);
  if (known) return known;
  const host = new GuideHost(name);
  await host.startDaemon();
  hosts.set(name, host);
  return host;
}

async function logIn(user: string, { through }: GuideHost): Promise<Terminal> {
  const terminal = await Terminal.open(user, { through, env: { PATH, TERM: "dumb", PAGER: "cat" } });
  await terminal.enter("cd; stty -echo cols 120; PS1='<status $?>' PS2=");
  await terminal.shows(PASSWORD_OR_PROMPT);
  return terminal;
}

async function perform({ user, host: name, command }: Step): Promise<{ printed: string; status: number }> {
  const host = await hostOf(name);
  const prompt = `${user}@${name}`;
  if (command === "exit") {
    terminals.get(prompt)?.hangUp();
    terminals.delete(prompt);
    return SILENT_SUCCESS;
  }
  // The throwaway host has no systemd.
  if (command === "systemctl restart opd") {
    await host.startDaemon();
    return SILENT_SUCCESS;
  }
  const terminal = terminals.get(prompt) ?? (await logIn(user, host));
  terminals.set(prompt, terminal);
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
