// What someone who sets up a first site gets wrong, and what opd then tells them.
import { execFileSync } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { Connection } from "../../daemon/directory/store/postgres/connection.ts";
import { readDatabaseAddress } from "../../daemon/system/database-address.ts";
import { Pooler } from "../host/pooler.ts";
import { addressOf, PASSWORDS, withDatabase } from "../host/postgres.ts";
import { groupsOn, useSite } from "../host/use-site.ts";

const { postgres, startHost } = useSite();

test("a host that no longer writes does not name itself, and delreport takes its name off the list", async () => {
  const [adm, ws2] = await Promise.all([startHost("adm"), startHost("ws2")]);
  const listed = () => postgres.sql("select string_agg(name, ' ' order by name) from writer_hosts");
  await expect.poll(() => adm.call("showreports", {})).toHaveLength(2);
  ws2.configure(withDatabase("", addressOf([5432], "reader")));
  await ws2.start();
  await expect(ws2.call("creategrp", { group: "x" })).rejects.toThrow(/make changes on adm$/);
  await expect(ws2.call("delreport", { report: "adm" })).rejects.toThrow("may only read");

  postgres.sql("insert into writer_hosts values ('gone')");
  expect(listed()).toBe("adm gone ws2");
  for (const report of ["ws2", "gone"]) await adm.call("delreport", { report });
  expect(listed()).toBe("adm");
  await expect(adm.call("delreport", { report: "gone" })).rejects.toThrow("there is no report");

  // A host that does write is back with its next report, and a read-only host is not.
  await adm.call("delreport", { report: "adm" });
  expect(listed()).toBe("");
  execFileSync("sh", ["-c", "echo 'more /usr/bin/true; groups=more' >>/etc/op.access"]);
  await expect.poll(() => adm.call("showreports", {})).toHaveLength(2);
  await expect.poll(listed).toBe("adm");
});

test("a directory that was not moved is named by status, doctor and migrate-store, until it is", async () => {
  const a = await startHost("a", null);
  const opd = (words: string) => a.run("root", ["opd", ...words.split(" ")]);
  await a.call("creategrp", { group: "crew" });
  a.configure(withDatabase("", addressOf([5432])));
  await a.start();
  await expect.poll(async () => (await a.database())?.unmoved).toMatch(/groups\.db\.before-postgresql-/);
  const kept = (await a.database())?.unmoved;
  expect((await opd("status")).stdout).toContain(`is kept as ${kept}`);
  await a.stop();

  const mend = `migrate-store --to postgresql --from ${kept}`;
  expect((await opd("doctor")).stdout).toMatch(new RegExp(`^warning +store: .*opd ${mend}`, "m"));
  expect(await opd("migrate-store --to postgresql")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(mend),
  });
  expect(await opd(mend)).toMatchObject({ status: 0, stderr: "" });
  await a.start();
  await expect.poll(() => groupsOn(a)).toEqual(["crew"]);
  expect(await a.database()).not.toHaveProperty("unmoved");
  expect((await opd("doctor")).stdout).toMatch(/^ok +store$/m);
});

async function failureOf(text: string): Promise<string> {
  const address = readDatabaseAddress(text);
  if (typeof address === "string") throw new Error(address);
  const connection = new Connection(address);
  return connection
    .transaction("begin", async () => "connected")
    .catch(String)
    .finally(() => connection.drop());
}

test("a connection that fails says why, and how to mend it", async () => {
  const pooler = new Pooler();
  onTestFinished(() => pooler.stop());
  const [direct, pooled] = [addressOf([5432], "reader"), addressOf([pooler.port], "reader")];
  const withTls = (query: string) => addressOf([5432], "reader", query);
  expect(await failureOf(pooled)).toMatch(/cannot be reached: .*see that the server runs/);
  expect(await failureOf(withTls(""))).toMatch(/cannot be used with TLS: .*turn TLS on/);

  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost";
  for (const name of ["db", "other"])
    execFileSync("openssl", `${request} -keyout /tmp/${name}.key -out /tmp/${name}.crt`.split(" "), { stdio: "pipe" });
  execFileSync("chown", ["postgres", "/tmp/db.key"]);
  postgres.sql(`alter system set ssl = on; alter system set ssl_cert_file = '/tmp/db.crt';
    alter system set ssl_key_file = '/tmp/db.key'; select pg_reload_conf()`);
  await pooler.start(postgres, 1, "statement");
  const trusting = withTls("?sslrootcert=/tmp/db.crt");
  await expect.poll(() => failureOf(trusting)).toBe("connected");

  for (const [address, expected] of [
    [withTls(""), /is not trusted: self.signed certificate \(add sslrootcert=FILE/],
    [withTls("?sslrootcert=/tmp/other.crt"), /is not trusted: .*sslrootcert=.tmp.other.crt does not hold/],
    [withTls("?sslrootcert=/etc/typo.crt"), /sslrootcert=.etc.typo.crt is not found .*the account opd/],
    [`${trusting}&sslcert=/tmp/db.crt&sslkey=/tmp/other.key`, /sslcert and sslkey must name/],
    [trusting.replace("localhost", "127.0.0.1"), /a name that its certificate has/],
    [direct.replace("s3cret", "s3cret2"), /refuses this host: .*check the role and the password in the address\)/],
    [direct.replace("/opd?", "/odp?"), /refuses this host: .*roles.sql/],
    [direct.replace(`:${PASSWORDS.reader}`, ""), /asks for a password, and the address has none/],
    [pooled.replace(`:${PASSWORDS.reader}`, ""), /asks for a password, and the address has none/],
    [pooled.replace("s3cret", "s3cret2"), /refuses this host: .*userlist.txt/],
    [pooled.replace("opd_reader", "unlisted"), /refuses this host: .*userlist.txt/],
    [pooled.replace("/opd?", "/odp?"), /under \[databases\]/],
    [pooled, /refuses this host: .*pool_mode = transaction/],
  ] as const) {
    const failure = await failureOf(address);
    expect.soft(failure).toMatch(expected);
    expect.soft(failure).not.toMatch(/cannot be reached|Node|sslmode=disable|s3cret/);
  }

  const host = await startHost("a", withTls("?sslrootcert=/tmp/db.key"));
  await expect(groupsOn(host)).rejects.toThrow(/db.key may not be read .*the account opd/);
});
