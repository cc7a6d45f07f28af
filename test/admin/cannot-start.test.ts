import { chmodSync, mkdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { resetAccounts } from "../host/accounts.ts";
import { writeFile, writePolicy, writeSettings } from "../host/files.ts";
import { useSources } from "../host/name-module.ts";
import { run, start } from "../host/run.ts";
import { OPEN_POLICY } from "../host/use-host.ts";

const REFUSAL = "opd cannot start; root should run `opd doctor`";

/** As systemd does, it starts the daemon whenever a caller waits. It prints the status of each that ends. */
const MANAGER = `
import os, select, signal, socket, subprocess, sys
def listen(path):
    if os.path.exists(path): os.remove(path)
    listener = socket.socket(socket.AF_UNIX); listener.bind(path); os.chmod(path, 0o666); listener.listen()
    return listener
sockets = [listen("/run/opd/opd.sock"), listen("/run/opd/names.sock")]
assert [each.fileno() for each in sockets] == [3, 4]
env = dict(os.environ, LISTEN_FDS="2", LISTEN_FDNAMES="opd.socket:names")
signal.signal(signal.SIGTERM, lambda *_: (daemon.terminate(), sys.exit()))
print("listening", flush=True)
while select.select(sockets, [], []):
    daemon = subprocess.Popen("LISTEN_PID=$$ exec opd serve", shell=True, env=env, pass_fds=[3, 4])
    print("ended", daemon.wait(), flush=True)`;

async function startManager() {
  const manager = start("root", ["python3", "-c", MANAGER]);
  onTestFinished(async () => {
    manager.process.kill();
    await manager.done;
  });
  await manager.printed(/listening/);
  return manager;
}

beforeAll(() => {
  resetAccounts();
  writePolicy(OPEN_POLICY);
  mkdirSync("/run/opd", { recursive: true });
});

test("after a typo in the settings, callers are refused, only root hears why, and the mend is enough", async () => {
  writeSettings("[directory]\njournal_revision = 20\n");
  const manager = await startManager();
  useSources();
  onTestFinished(() => useSources("files"));
  const lookUp =
    "import ctypes as c; print(c.CDLL(None).getgrnam_r(b'art', c.c_buffer(99), c.c_buffer(999), 999, c.c_buffer(8)))";
  const [op, grpadmin, status, doctor, group] = await Promise.all([
    run("bob", ["op", "root", "id", "-u"]),
    run("bob", ["grpadmin", "showgrps"]),
    run("root", ["opd", "status", "--json"]),
    run("root", ["opd", "doctor"]),
    // The module itself would give up after 8 seconds.
    run("bob", ["timeout", "7", "python3", "-c", lookUp]),
  ]);
  expect(op).toMatchObject({ status: 1, stdout: "", stderr: `${REFUSAL}\n` });
  expect(grpadmin).toMatchObject({ status: 1, stdout: "", stderr: `grpadmin: ${REFUSAL}\n` });
  expect([status.status, JSON.parse(status.stdout)]).toEqual([1, { running: false }]);
  expect(status.stderr).toMatch(/cannot start.*did you mean journal_revisions/);
  expect(doctor.stdout).toMatch(/^error +settings: .*did you mean journal_revisions/m);
  expect(group).toMatchObject({ status: 0, stdout: "11\n", stderr: "" }); // EAGAIN

  writeSettings("[directory]\njournal_revisions = 20\n");
  expect((await run("bob", ["op", "root", "id", "-u"])).stdout).toBe("0\n");
  expect(manager.output.stdout).toMatch(/^listening\n(ended 78\n)+$/);
});

test("a run folder that others can write refuses callers in the same way", async () => {
  chmodSync("/run/opd", 0o777);
  onTestFinished(() => chmodSync("/run/opd", 0o755));
  await startManager();
  expect((await run("bob", ["op", "root", "id"])).stderr).toBe(`${REFUSAL}\n`);
  expect((await run("root", ["op", "-l"])).stderr).toMatch(/cannot start.*chmod go-w .*\/run\/opd/);
});

test("root's tools give up on a silent socket, and end", async () => {
  const silent = createServer().listen("/run/silent.sock");
  onTestFinished(() => void silent.close());
  const script = `import { daemonStatus } from "/run/project/dist/daemon/admin/daemon-status.js";
    await daemonStatus(0.1).catch(({ code, message }) => console.log(code, message));`;
  const command = ["env", "OPD_SOCKET=/run/silent.sock", process.execPath, "--input-type=module", "-e", script];
  expect((await run("root", command)).stdout).toMatch(/^unreachable the daemon does not answer/);
});

test.each([
  ["idle_seconds = 5", "idle_seconds: this setting belongs below the line [directory]"],
  [
    "[gash]\nfirst_gid = 5",
    "gash.first_gid: this setting belongs below the line [directory] or [pag]; or did you mean first_uid?",
  ],
  [
    "[directory]\ndatabase = postgresql://opd:secret@db/opd",
    '2:12: Invalid TOML document: invalid value; text goes in double quotes, as in name = "text"',
  ],
])("the settings %j get their mend, and no line is shown", async (settings, message) => {
  writeSettings(settings);
  const { status, stderr } = await run("root", ["opd", "serve"]);
  expect([status, stderr.replace(/^opd: \/etc\/opd.toml: ?/, "")]).toEqual([1, `${message}\n`]);
});

test("opd check points out an /etc/group.all that is not used, and still passes", async () => {
  writeSettings("");
  writePolicy("whoami /usr/bin/whoami; users=bob\n");
  writeFile("/etc/group.all", "temps:x:6000:bob\n", 0o666);
  onTestFinished(() => rmSync("/etc/group.all"));
  const { status, stdout } = await run("root", ["opd", "check", "--strict"]);
  expect(stdout).toMatch(/^\/etc\/group.all: hint: not used: .*chmod go-w.*\n1 working entry/);
  expect(status).toBe(0);
});
