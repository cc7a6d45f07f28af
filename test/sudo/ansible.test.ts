// A real Ansible, with its own defaults for sudo, on a host whose only sudo is opd's.
import { copyFileSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { beforeAll, beforeEach, expect, test } from "vitest";
import { addUser } from "../host/accounts.ts";
import { accepted, installConsumers, serve } from "../host/consumers.ts";
import { writeFile } from "../host/files.ts";
import { passwordOf, usePasswords } from "../host/passwords.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

const { syslog } = useHost(`\
DEFAULT environment=sudo as=.*
free  ANY; users=alice
asks  ANY; users=bob password
`);
usePasswords("bob");

const KEY = "/srv/ssh/key";
const LOCAL = { ansible_connection: "local" };
const SSH = { ansible_host: "127.0.0.1" };

beforeAll(async () => {
  installConsumers();
  for (const folder of ["/srv/ssh", "/run/sshd"]) mkdirSync(folder);
  for (const path of ["/usr/bin/sudo", "/usr/local/bin/sudo"]) rmSync(path, { force: true });
  symlinkSync("/run/project/dist/bin/opd-sudo", "/usr/bin/sudo");
  copyFileSync(resolve("test/sudo/play.yml"), "/srv/play.yml");
  // One key serves for the host and for both users.
  await accepted("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", KEY);
  writeFile("/etc/ssh/ssh_known_hosts", `127.0.0.1 ${readFileSync(`${KEY}.pub`, "utf8")}`);
  writeFile(
    "/srv/ssh/config",
    `ListenAddress 127.0.0.1\nHostKey ${KEY}\nAuthorizedKeysFile ${KEY}.pub\nSubsystem sftp internal-sftp\n`,
  );
});

beforeEach(async () => {
  addUser("sshd", 901);
  await serve("/usr/sbin/sshd", "-D", "-e", "-f", "/srv/ssh/config").printed(/listening/, "stderr");
});

async function play(caller: string, hosts: Record<string, object>) {
  await run(caller, ["sh", "-c", "umask 077 && mkdir -p ~/.ssh && cat >~/.ssh/id_ed25519"], {
    input: readFileSync(KEY),
  });
  const vars = { caller, ansible_python_interpreter: "/usr/bin/python3" };
  const inventory = writeFile("/srv/inventory.json", JSON.stringify({ all: { hosts, vars } }));
  const env = { LC_ALL: "C.UTF-8" };
  return run(caller, ["ansible-playbook", "-i", inventory, "/srv/play.yml"], { env });
}

async function expectDone(caller: string, mnemonic: string, hosts: string[], stdout: string) {
  for (const host of hosts) {
    expect(stdout).toMatch(new RegExp(`^${host} +: ok=2 +changed=2 +unreachable=0 +failed=0 `, "m"));
    expect(readFileSync(`/srv/${host}`, "utf8")).toBe(`${host}\n`);
  }
  await syslog.record(new RegExp(`allowed user=${caller} .*mnemonic=${mnemonic}`));
}

test("a play becomes root and another user without a password, locally and over ssh", async () => {
  const { status, stdout, stderr } = await play("alice", { here: LOCAL, there: SSH });
  expect(status, stdout + stderr).toBe(0);
  await expectDone("alice", "free", ["here", "there"], stdout);
});

// All in one play, because Ansible is slow to start.
test("so it does with a password, and it recognises a missing one and a wrong one", async () => {
  const password = { ansible_become_password: passwordOf("bob") };
  const { stdout } = await play("bob", {
    local: { ...LOCAL, ...password },
    remote: { ...SSH, ...password },
    missing: SSH,
    wrong: { ...SSH, ansible_become_password: "wrong" },
  });
  await expectDone("bob", "asks", ["local", "remote"], stdout);
  expect(stdout).toMatch(/\[missing\]: FAILED!.*Missing sudo password/);
  expect(stdout).toMatch(/\[wrong\]: FAILED!.*Incorrect sudo password/);
});
