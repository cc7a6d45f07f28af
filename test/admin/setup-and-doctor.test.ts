import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  openSync,
  readFileSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { passedEndOfLife } from "../../daemon/admin/install/node-support.ts";
import { removeUser, uidOf } from "../host/accounts.ts";
import { asRoot, discardDirectory, STORE, stopWithDirectory } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { newGroup } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run, start } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

const { daemon, syslog } = useHost();
const ADDON = "/run/project/dist/native/addon.node";

describe("opd setup", () => {
  test("creates what is missing, says so, and then has nothing to do", async () => {
    await discardDirectory(daemon);
    removeUser("opd");
    removeUser("opd-web");
    rmSync("/etc/op.access");
    const said = await succeeds("root", ["opd", "setup"]);
    for (const made of ["account opd", "/var/lib/opd", "/etc/op.access", "opd.service", "opd.socket"])
      expect(said).toContain(made);
    for (const made of ["account opd-web", "opd-web.service"]) expect(said).toContain(made);
    expect(statSync("/var/lib/opd").uid).toBe(uidOf("opd"));
    const unit = readFileSync("/usr/local/lib/systemd/system/opd.service", "utf8");
    expect(/^ExecStart=(\S+) (\S+)/m.exec(unit)?.slice(1).map(existsSync)).toEqual([true, true]);
    expect(await succeeds("root", ["opd", "check"])).toContain("0 working entries, 0 errors");
    expect(await succeeds("root", ["opd", "setup"])).not.toMatch(/created|updated/);
  });

  test("places the name service's module and names it in nsswitch.conf, until told to take it out", async () => {
    await succeeds("root", ["opd", "setup"]);
    const { name } = await newGroup();
    expect(await succeeds("bob", ["getent", "-s", "opd", "group", name])).toContain(name);
    expect(readFileSync("/etc/nsswitch.conf", "utf8")).toMatch(/^group:.* opd$/m);
    expect(await succeeds("root", ["opd", "setup", "--no-name-service"])).toContain("took opd out");
    const sources = readFileSync("/etc/nsswitch.conf", "utf8");
    expect(sources).not.toContain("opd");
    writeFile("/etc/nsswitch.conf", sources.replace(/^group:.*\n/m, ""));
    const said = await succeeds("root", ["opd", "setup"]);
    writeFile("/etc/nsswitch.conf", sources);
    expect(said).toContain("has no group line");
    expect(said).not.toContain("has no passwd line");
  });

  test("--sudo names each PATH on which another sudo still comes first", async () => {
    const other = writeFile("/opt/older/sudo", "", 0o755);
    onTestFinished(() => {
      for (const path of ["/etc/environment", "/usr/local/bin/sudo", "/usr/local/bin/sudoedit"]) rmSync(path);
    });
    async function warnings(own: string, logins: string) {
      writeFile("/etc/environment", `#PATH=/bin\nPATH="${logins}"\n`);
      const env = { PATH: `${own}:${process.env.PATH}` };
      const { status, stderr } = await run("root", ["opd", "setup", "--sudo"], { env });
      expect(status).toBe(0);
      return stderr.match(/the .* finds .*/g);
    }
    const mend = `finds ${other} in place of /usr/local/bin/sudo; put /usr/local/bin first in it`;
    const [good, bad] = ["/usr/local/bin:/opt/older", "/opt/older:/usr/local/bin"];
    expect(await warnings(good, good)).toBeNull();
    expect(await warnings(bad, bad)).toEqual([`the PATH ${mend}`, `the PATH of /etc/environment ${mend}`]);
  });

  test("leaves a policy alone, and is for root only", async () => {
    const before = readFileSync("/etc/op.access");
    await succeeds("root", ["opd", "setup"]);
    expect(readFileSync("/etc/op.access")).toEqual(before);
    await refused("bob", ["opd", "setup"]);
  });

  test("refuses program files that a user owns", async () => {
    chownSync(ADDON, uidOf("bob"), 0);
    onTestFinished(() => chownSync(ADDON, 0, 0));
    expect(await refused("root", ["opd", "setup"])).toContain("addon.node");
  });
});

describe("opd doctor", () => {
  test("finds nothing wrong with a sound host", async () => {
    await asRoot("history", {});
    const said = await succeeds("root", ["opd", "doctor"]);
    expect(said).not.toMatch(/^(error|warning)(?! +Node:)/m);
    const end = passedEndOfLife(process.versions.node, new Date());
    expect(said).toMatch(end ? new RegExp(`^warning +Node: .*ended on ${end}; install`, "m") : /^ok +Node$/m);
  });

  async function damageStore() {
    await asRoot("creategrp", { group: "doomed" });
    await stopWithDirectory(daemon);
    onTestFinished(() => discardDirectory(daemon));
    const file = openSync(STORE, "r+");
    writeSync(file, Buffer.alloc(8192, "x"), 0, 8192, 16384);
    closeSync(file);
  }

  function openProgram() {
    chmodSync(ADDON, 0o777);
    onTestFinished(() => chmodSync(ADDON, 0o755));
  }

  test.each([
    ["program files that others can write", openProgram, /program files: .*addon.node.*chmod/],
    ["a policy that others can write", () => chmodSync("/etc/op.access", 0o666), /policy: .*op.access.*chmod go-w/],
    ["a missing account", () => removeUser("opd"), /account: .*opd setup/],
    ["no syslog", () => syslog.remove(), /syslog: .*\/dev\/log/],
    ["bad settings", () => writeFile("/etc/opd.toml", "[lgo]\n"), /settings: .*did you mean log/],
    ["a damaged store", damageStore, /store: .*damaged.*opd restore/],
    ["a stopped daemon", () => daemon.stop(), /daemon: .*not running/],
  ])("finds %s, and says how to mend it", async (_, spoil, finding) => {
    await spoil();
    const { status, stdout } = await run("root", ["opd", "doctor"]);
    expect(stdout).toMatch(finding);
    expect(status).toBe(1);
  });

  test("warns that a ban keeps everyone out while /etc/group.all cannot be used", async () => {
    onTestFinished(() => rmSync("/etc/group.all"));
    const finding = async () => /^.* group\.all.*/m.exec((await run("root", ["opd", "doctor"])).stdout)?.[0];
    const file = openSync(writeFile("/etc/group.all", "temps:x:6000:bob\n", 0o644), "a");
    expect(await finding()).toMatch(/^warning .*being written.*keeps everyone out; .*holds it open/);
    closeSync(file);
    chownSync("/etc/group.all", uidOf("bob"), 0);
    expect(await finding()).toMatch(/^warning .*not owned by root.*keeps everyone out; chown root \/etc\/group\.all$/);
  });

  test("warns of account lines that an aged password would skip", async () => {
    onTestFinished(() => rmSync("/etc/pam.d/op"));
    const [own, shared] = ["account required pam_access.so\n", "@include common-account\n"];
    writeFile("/etc/pam.d/op", shared + own);
    expect((await run("root", ["opd", "doctor"])).stdout).toMatch(/PAM: .*move them above/);
    writeFile("/etc/pam.d/op", own + shared);
    expect((await run("root", ["opd", "doctor"])).stdout).not.toContain("move them above");
  });
});

test("with systemd's socket, a call made before the daemon starts is served, and systemd is kept informed", async () => {
  await stopWithDirectory(daemon);
  const manager = `
import os, socket, subprocess, sys
listener, news = socket.socket(socket.AF_UNIX), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.bind("/run/opd/opd.sock"); os.chmod("/run/opd/opd.sock", 0o666); listener.listen(); news.bind("\\0notify")
print("listening", flush=True); sys.stdin.readline()
env = dict(os.environ, LISTEN_FDS="1", NOTIFY_SOCKET="@notify", WATCHDOG_USEC="300000")
daemon = subprocess.Popen(f"exec 3<&{listener.fileno()}; LISTEN_PID=$$ exec opd serve", shell=True, env=env, pass_fds=[listener.fileno()])
while (state := news.recv(99).decode()) != "WATCHDOG=1": print(state, flush=True)
sys.stdin.readline(); daemon.terminate(); print(state, daemon.wait(), os.path.exists("/run/opd/opd.sock"))`;
  const systemd = start("root", ["python3", "-c", manager]);
  await systemd.printed(/listening/);
  const early = run("bob", ["op", "root", "id", "-u"]);
  systemd.process.stdin.write("\n");
  expect((await early).stdout).toBe("0\n");
  systemd.process.stdin.end("\n");
  expect((await systemd.done).stdout).toBe("listening\nREADY=1\nWATCHDOG=1 0 True\n");
});
