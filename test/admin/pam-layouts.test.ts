// The shared stacks here have other distributions' names, and are run by this host's PAM.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { setPassword } from "../host/accounts.ts";
import { writeFile } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { passwordOf, typed } from "../host/passwords.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

useHost("asks /usr/bin/id -un; users=alice,bob password session\nfree /usr/bin/id -un; users=alice,bob\n");

const AUTH = "auth required pam_unix.so nodelay\n";
const ACCOUNT = "account required pam_unix.so\naccount required pam_succeed_if.so user != bob\n";
const PASSWORD = "password required pam_unix.so\n";
const SESSION = "session required pam_exec.so /usr/bin/touch /run/opened\n";
const DENIES = ["auth", "account", "password", "session"].map((kind) => `${kind} required pam_deny.so\n`).join("");
const COMMON = { "common-auth": AUTH, "common-account": ACCOUNT, "common-password": PASSWORD };
const SYSTEM_AUTH = { "system-auth": AUTH + ACCOUNT + PASSWORD + SESSION };

async function findings() {
  const { stdout } = await run("root", ["opd", "doctor", "--json"]);
  return JSON.parse(stdout).find(({ check }: { check: string }) => check === "PAM").findings;
}

function layOut(files: Record<string, string>, folder = "/etc/pam.d") {
  for (const path of ["/etc/pam.d", "/usr/lib/pam.d", "/run/opened"]) rmSync(path, { recursive: true, force: true });
  writeFile("/etc/pam.d/other", `auth required pam_warn.so\n${DENIES}`);
  for (const [name, text] of Object.entries(files)) writeFile(`${folder}/${name}`, text);
}

test.each([
  ["Fedora and Arch", SYSTEM_AUTH],
  ["SUSE", { ...COMMON, "common-session": DENIES, "common-session-nonlogin": SESSION }],
  ["SUSE 15", { ...COMMON, "common-session": SESSION }],
  ["Debian", { ...COMMON, "common-session": DENIES, "common-session-noninteractive": SESSION }],
])("on %s, opd setup places a file that asks the shared stacks", async (_, files) => {
  layOut(files);
  setPassword("alice", passwordOf("alice"));
  expect(await succeeds("root", ["opd", "setup"])).toContain("created /etc/pam.d/op");
  expect(await findings()).toEqual([]);
  expect(readFileSync("/etc/pam.d/op", "utf8")).toMatch(/^(password +include|@include common-password)/m);
  expect(await succeeds("alice", ["op", "-S", "asks"], typed("alice"))).toBe("root\n");
  expect(existsSync("/run/opened")).toBe(true);
  await refused("bob", ["op", "free"]);
});

test("shared stacks are found in the vendor's folder, and a vendor's file for op is not covered", async () => {
  layOut({ ...COMMON, "common-session-nonlogin": SESSION }, "/usr/lib/pam.d");
  expect(await findings()).toMatchObject([{ severity: "error", mend: "run opd setup" }]);
  writeFile("/usr/lib/pam.d/op", AUTH + ACCOUNT);
  await succeeds("root", ["opd", "setup"]);
  expect(existsSync("/etc/pam.d/op")).toBe(false);
});

test.each([
  ["Debian's file on another host", "@include common-auth\n", "error", /includes common-auth, which this host lacks/],
  ["no auth lines", ACCOUNT + PASSWORD, "error", /no auth lines/],
  ["no account lines", `auth include system-auth\n${PASSWORD}`, "error", /no account lines/],
  ["no password lines, in a file that includes itself", `${AUTH + ACCOUNT}@include op\n`, "warning", /no password/],
  [
    "account lines that come too late",
    `${AUTH + PASSWORD}account include system-auth\n${ACCOUNT}`,
    "warning",
    /skipped/,
  ],
])("the doctor finds %s", async (_, op, severity, message) => {
  layOut({ ...SYSTEM_AUTH, op });
  expect(await findings()).toMatchObject([{ severity, message: expect.stringMatching(message) }]);
});

test("on an unknown layout nothing is placed, and opd doctor says what to write", async () => {
  layOut({});
  expect(await succeeds("root", ["opd", "setup"])).not.toContain("pam.d");
  const { status, stdout } = await run("root", ["opd", "doctor"]);
  expect(stdout).toMatch(/^error +PAM: .*every password fails; write \/etc\/pam.d\/op/m);
  expect(status).toBe(1);
});
