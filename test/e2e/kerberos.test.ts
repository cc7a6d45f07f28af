import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { usePasswords } from "../host/passwords.ts";
import { frame, RawClient } from "../host/raw-client.ts";
import { start } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const settingsFor = (realm: string) => `[kerberos]\nrealm = "${realm}"\n`;
const { restartWith } = useDirectory({
  policy: "safe /usr/bin/id -u; users=.* password\n",
  settings: settingsFor("EXAMPLE.ORG"),
});
usePasswords("bob", "alice");
const PEOPLE = ["bob", "alice", "bob/grpadmin", "visitor/root", "bob/backup", "root"];
const LOGIN = ["pag", "login", "--kerberos", "-e"];

beforeAll(async () => {
  const kdc = "[kdcdefaults]\nkdc_listen = 127.0.0.1:88\nkdc_tcp_listen = 127.0.0.1:88\n[logging]\nkdc = STDERR\n";
  writeFile("/etc/krb5kdc/kdc.conf", kdc);
  const library =
    'default_realm = EXAMPLE.ORG\ndns_lookup_kdc = false\ndns_canonicalize_hostname = false\nqualify_shortname = ""';
  writeFile("/etc/krb5.conf", `[libdefaults]\n${library}\n[realms]\nEXAMPLE.ORG = {\nkdc = 127.0.0.1\n}\n`);
  execFileSync("kdb5_util", ["create", "-s", "-P", "master"]);
  const commands = [
    ...PEOPLE.map((name) => `addprinc -pw ticket ${name}`),
    "addprinc -randkey host/throwaway",
    "ktadd host/throwaway",
  ];
  execFileSync("kadmin.local", { input: commands.join("\n"), stdio: "pipe" });
  await start("root", ["krb5kdc", "-n"]).printed(/commencing/, "stderr");
});

const kinit = (principal: string) => succeeds("bob", ["kinit", "-l", "10m", principal], { input: "ticket\n" });

test("one's own ticket gives a token that passes for a password, and lasts no longer", async () => {
  await kinit("bob");
  const [id, ...rest] = (await succeeds("bob", [...LOGIN, "op -n safe; pag tokens --json"])).split("\n");
  const [token] = JSON.parse(rest.join("\n"));
  expect([id, token.principal, token.administrator]).toEqual(["0", "bob@EXAMPLE.ORG", false]);
  expect(token.secondsLeft).toBeLessThanOrEqual(600 + 300); // Kerberos allows for clocks that differ
  await refused("bob", [...LOGIN, "grpadmin creategrp mine"]);
});

test.each(["bob/grpadmin", "visitor/root"])("%s administers the directory", async (principal) => {
  await kinit(principal);
  await succeeds("bob", [...LOGIN, `grpadmin creategrp by-${principal.replace("/", "-")}`]);
  expect(await asRoot("history", { limit: 1 })).toMatchObject([{ who: `${principal}@EXAMPLE.ORG` }]);
});

test("another person's ticket does not pass for the caller's password", async () => {
  await kinit("alice");
  expect(await refused("bob", [...LOGIN, "op -n safe"])).toContain("password is needed");
});

test.each(["bob/backup", "root"])("%s is refused", async (principal) => {
  await kinit(principal);
  await refused("bob", [...LOGIN, "true"]);
});

test("so are no ticket, and a locked account", async () => {
  expect(await refused("alice", [...LOGIN, "true"])).toContain("kinit");
  await kinit("bob");
  writeFile("/etc/shadow", readFileSync("/etc/shadow", "utf8").replace(/^(bob:[^:]*):.*/m, "$1:20000:::::1:"), 0o600);
  expect(await refused("bob", [...LOGIN, "true"])).toContain("cannot be used");
});

test("rule 1: a proof made for another call is refused", async () => {
  await kinit("bob/grpadmin");
  const prove = ["/run/project/dist/native/kerberos", "prove", "host@throwaway", "another nonce"];
  const proof = Buffer.from(await succeeds("bob", prove, { encoding: "latin1" }), "latin1");
  const client = await RawClient.connect("alice");
  await client.send(
    frame({ version: 1, kind: "pag", args: ["login", "--kerberos", "-e"].map((word) => Buffer.from(word)), env: [] }),
  );
  expect((await client.receive()).kind).toBe("ticket");
  await client.send(frame({ kind: "reply", text: proof }));
  expect(String((await client.receive()).stderr)).toContain("not accepted");
});

test("only the configured realm counts", async () => {
  await restartWith(settingsFor("OTHER.ORG"));
  await kinit("bob/grpadmin");
  expect(await refused("bob", [...LOGIN, "true"])).toContain("OTHER.ORG");
});
