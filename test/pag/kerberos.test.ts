import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { newPag, usePasswords } from "../host/passwords.ts";
import { frame, RawClient } from "../host/raw-client.ts";
import { start } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const settingsFor = (realm: string) => `[kerberos]\nrealm = "${realm}"\n`;
const { restartWith } = useDirectory({
  policy: "safe /usr/bin/id -u; users=.* password\n",
  settings: settingsFor("EXAMPLE.ORG"),
});
usePasswords("bob", "alice");
const PEOPLE = ["bob", "alice", "bob/grpadmin", "visitor/root", "leaver/root", "bob/backup", "root"];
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
    ...["host", "HTTP"].flatMap((service) => [`addprinc -randkey ${service}/throwaway`, `ktadd ${service}/throwaway`]),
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

test.each([
  ["another call", "host@throwaway", "another nonce"],
  ["another service in the keytab", "HTTP@throwaway", undefined],
])("rule 1: a proof made for %s is refused", async (_, service, nonce) => {
  await kinit("bob/grpadmin");
  const client = await RawClient.connect("alice");
  await client.send(
    frame({ version: 1, kind: "pag", args: ["login", "--kerberos", "-e"].map((word) => Buffer.from(word)), env: [] }),
  );
  const [program, action, , ownNonce] = (await client.receive()).argv;
  const proof = await succeeds("bob", [program, action, service, nonce ?? ownNonce], { encoding: "latin1" });
  await client.send(frame({ kind: "reply", text: Buffer.from(proof, "latin1") }));
  expect(String((await client.receive()).stderr)).toContain("not accepted");
});

test("rule 11: a user's file in the place of the library's replay cache stops no login", async () => {
  const cache = "/var/tmp/krb5_0.rcache2";
  rmSync(cache, { force: true });
  onTestFinished(() => rmSync(cache));
  await succeeds("mallory", ["ln", "-s", "/nowhere", cache]);
  await kinit("bob");
  await succeeds("bob", [...LOGIN, "true"]);
});

test("rule 12: an administrator's token ends when an account of its name is inactivated", async () => {
  const { inside } = await newPag("bob");
  await kinit("leaver/root");
  await succeeds("bob", ["pag", "login", "--kerberos"], inside);
  await asRoot("group.create", { name: "leavers", gid: 40000 });
  await asRoot("user.create", { name: "leaver", uid: 40000, group: "leavers", fullName: "Lee Example" });
  await asRoot("user.inactivate", { name: "leaver" });
  expect(await refused("bob", ["grpadmin", "creategrp", "late"], inside)).toContain("inactive");
});

test("only the configured realm counts, with a ticket for the configured service", async () => {
  await restartWith(`${settingsFor("OTHER.ORG")}service = "HTTP/throwaway"\n`);
  await kinit("bob/grpadmin");
  expect(await refused("bob", [...LOGIN, "true"])).toContain("not a person of the realm OTHER.ORG");
});
