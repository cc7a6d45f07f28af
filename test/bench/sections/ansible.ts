import { rmSync } from "node:fs";
import { writeFile, writePolicy } from "../../host/files.ts";
import { CALLS, setUpPeers } from "../peers.ts";
import type { Section } from "../section.ts";
import { median, timeCommands } from "../timing.ts";

const TASKS = 50;
const ROUNDS = 3;
const SUDO_RULE = "/etc/sudoers.d/ansible";

/** A play whose every task becomes root. Nearly all of its time is Ansible's own. */
export const ansible: Section = async ({ syslog }) => {
  await setUpPeers();
  writePolicy("DEFAULT environment=sudo\nfree ANY; users=olive\n");
  writeFile(SUDO_RULE, "olive ALL = (root) NOPASSWD: ALL\n", 0o440);
  const task = { command: "/usr/bin/id -u", register: "said", failed_when: 'said.stdout != "0"' };
  const play = { hosts: "all", gather_facts: false, become: true, tasks: Array(TASKS).fill(task) };
  const playbook = writeFile("/srv/bench-play.json", JSON.stringify([play]));
  const through = ([program]: string[]) => [
    ..."/usr/bin/ansible-playbook -i here, -c local -e ansible_python_interpreter=/usr/bin/python3".split(" "),
    ...["-e", `ansible_become_exe=${program}`, playbook],
  ];

  const commands = { "opd-sudo": through(CALLS["opd-sudo"]), sudo: through(CALLS.sudo) };
  const times = await timeCommands("olive", commands, ROUNDS, { warmUp: 0, env: { LC_ALL: "C.UTF-8" } });
  rmSync(SUDO_RULE);
  const share = (ms: number[]) => median(ms) / median(times.sudo);
  return {
    table: [
      [`A play of ${TASKS} tasks through`, "Median s", "Of sudo's time"],
      ...Object.entries(times).map(([name, ms]) => [name, (median(ms) / 1000).toFixed(1), share(ms).toFixed(2)]),
    ],
    goals: [
      { text: "every task went through opd", met: syslog.records(" allowed user=olive ").length >= TASKS * ROUNDS },
      { text: "a play takes at most 1.05 times as long as through sudo", met: share(times["opd-sudo"]) <= 1.05 },
    ],
  };
};
