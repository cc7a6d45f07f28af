import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { addressOf, PASSWORDS } from "../host/postgres.ts";
import { run } from "../host/run.ts";
import { converged, groupsOn, makeCrew, useSite } from "../host/use-site.ts";

const { postgres, syslog, startHost } = useSite();

test("the read-only role follows, cannot read hashes or write, and says who can", async () => {
  const [a, desk] = await Promise.all([startHost("admin1"), startHost("desk", addressOf([5432], "reader"))]);
  await makeCrew(a);
  await converged(a, desk);
  await expect(desk.call("creategrp", { group: "mine" })).rejects.toThrow(
    "this host may only read the directory; make changes on admin1",
  );
  expect((await desk.run("root", ["opd", "status"])).stdout).toContain("(read-only)");
  expect((await desk.run("root", ["opd", "backup", "/tmp/desk.db"])).stderr).toContain("the role opd_writer");
  for (const statement of ["table passwords", "delete from cps", "lock state", "create table mine ()"])
    expect(() => postgres.sql(`begin; set role opd_reader; ${statement}`)).toThrow(/permission denied/);
  expect(postgres.sql("select count(*) from journal where table_name = 'passwords'")).toBe("0");
});

function certify(name: string): string {
  const path = `/tmp/${name}`;
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost".split(" ");
  execFileSync("openssl", [...request, "-keyout", `${path}.key`, "-out", `${path}.crt`], { stdio: "pipe" });
  execFileSync("chown", ["postgres", `${path}.key`]);
  return path;
}

test("TLS is verified", async () => {
  const host = await startHost("a", addressOf([5432], "writer", ""));
  await expect(groupsOn(host)).rejects.toThrow(/does not support SSL.*sslmode=disable/);
  const [right, wrong] = [certify("right"), certify("wrong")];
  postgres.sql(`alter system set ssl = on; alter system set ssl_cert_file = '${right}.crt';
    alter system set ssl_key_file = '${right}.key'; select pg_reload_conf()`);
  const trusting = (path: string) => addressOf([5432], "writer", `?sslmode=require&sslrootcert=${path}.crt`);
  const [good, otherCa, otherName, noFile] = await Promise.all([
    startHost("good", trusting(right)),
    startHost("other-ca", trusting(wrong)),
    startHost("other-name", trusting(right).replace("localhost", "127.0.0.1")),
    startHost("no-file", trusting("/tmp/missing")),
  ]);
  await makeCrew(good);
  for (const each of [host, otherCa, otherName]) await expect(groupsOn(each)).rejects.toThrow(/certificate/);
  await expect(groupsOn(noFile)).rejects.toThrow("/tmp/missing.crt");
});

test("the password is in no log, error or process list", async () => {
  const [a, refused] = await Promise.all([
    startHost("a"),
    startHost("refused", addressOf([5432], "reader").replace(PASSWORDS.reader, "failed")),
  ]);
  await makeCrew(a);
  const said = [await groupsOn(refused).catch(String)];
  // Nor is a word starred out for being the password, which would show it.
  expect(said[0]).toContain("password authentication failed");
  await postgres.kill();
  for (const command of ["opd status --json", "opd doctor", "opd backup /tmp/a.db", "grpadmin creategrp x"])
    said.push(JSON.stringify(await a.run("root", command.split(" "))));
  await syslog.record("cannot be reached");
  const listed = await run("root", ["sh", "-c", "cat /proc/[0-9]*/cmdline /proc/[0-9]*/environ"]);
  expect(listed.stdout).toContain("opd-directory");
  const everything = [said, listed.stdout, syslog.records(), a.stderr, refused.stderr].join();
  expect(everything).not.toContain(PASSWORDS.writer.split("/")[1]);
});
