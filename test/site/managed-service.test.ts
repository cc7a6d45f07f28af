// What a hosted PostgreSQL hands its customers: a role that is no superuser, and an address with libpq's parameters.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Connection } from "../../daemon/directory/store/postgres/connection.ts";
import { readDatabaseAddress } from "../../daemon/system/database-address.ts";
import { addressOf, PASSWORDS, Postgres, pgTool } from "../host/postgres.ts";
import { converged, makeCrew, useSite } from "../host/use-site.ts";

const { postgres, startHost } = useSite();
const ROLES = readFileSync(new URL("../../systemd/postgresql/roles.sql", import.meta.url), "utf8");

/** The kind of server that the parameters lead to, or why there is none. */
async function reached(query: string, ports = [5432]): Promise<string> {
  const address = readDatabaseAddress(addressOf(ports, "writer", `?${query}`));
  if (typeof address === "string") return address;
  const connection = new Connection(address);
  return connection
    .transaction("begin", async () => (connection.isStandby ? "standby" : "primary"))
    .catch(String)
    .finally(() => connection.drop());
}

test("a role with only CREATEROLE and CREATEDB runs roles.sql, and again with data in place", async () => {
  postgres.sql(
    "drop database opd; drop role opd_writer, opd_reader; create role admin login createrole createdb; create database opd",
    "postgres",
  );
  const asAdmin = (text: string) => pgTool("psql", ["-qX", "-U", "admin", "postgres"], text);
  expect(() => asAdmin(ROLES)).toThrow("which opd_writer does not own");
  postgres.sql("drop database opd", "postgres");
  asAdmin(
    ROLES +
      Object.entries(PASSWORDS)
        .map(([role, text]) => `alter role opd_${role} password '${text}';`)
        .join(""),
  );
  const a = await startHost("a");
  await makeCrew(a);
  asAdmin(ROLES);
  postgres.sql(ROLES, "postgres");
  await converged(a, await startHost("desk", addressOf([5432], "reader")));
  const rights = `select has_database_privilege('public', 'opd', 'connect'), has_schema_privilege('public', 'public', 'usage'),
    has_schema_privilege('opd_reader', 'public', 'create'), has_table_privilege('opd_reader', 'passwords', 'select')`;
  expect(postgres.sql(rights)).toBe("f|f|f|f");
});

test("target_session_attrs chooses the server", async () => {
  const standby = new Postgres(5433);
  standby.createStandbyOf(postgres);
  onTestFinished(() => standby.kill());
  const no = expect.stringContaining("does not fit target_session_attrs");
  for (const [target, ...expected] of [
    ["any", "primary", "primary", "standby"],
    ["read-write", "primary", "primary", no],
    ["primary", "primary", "primary", no],
    ["read-only", "standby", no, "standby"],
    ["standby", "standby", no, "standby"],
    ["prefer-standby", "standby", "primary", "standby"],
  ]) {
    const lists = [[5433, 5432], [5432], [5433]];
    const found = await Promise.all(
      lists.map((ports) => reached(`sslmode=disable&target_session_attrs=${target}`, ports)),
    );
    expect(found, target).toEqual(expected);
  }
});

test("the parameters of TLS and of logging in are enforced", async () => {
  const openssl = (words: string) => execFileSync("openssl", words.split(" "), { cwd: "/tmp", stdio: "pipe" });
  openssl(
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -keyout db.key -out db.crt",
  );
  execFileSync("chown", ["postgres", "/tmp/db.key"]);
  postgres.sql(`alter system set ssl = on; alter system set ssl_cert_file = '/tmp/db.crt';
    alter system set ssl_key_file = '/tmp/db.key'; alter system set ssl_max_protocol_version = 'TLSv1.2'; select pg_reload_conf()`);
  await expect.poll(() => reached("sslrootcert=system")).toMatch(/self.signed certificate/);
  mkdirSync("/etc/ssl/certs", { recursive: true });
  rmSync("/etc/ssl/certs/ca-certificates.crt", { force: true });
  copyFileSync("/tmp/db.crt", "/etc/ssl/certs/ca-certificates.crt");
  const trusting = (query: string) => reached(`sslrootcert=system&${query}`);
  const all = "?sslrootcert=system&channel_binding=require&target_session_attrs=read-write&require_auth=scram-sha-256";
  await makeCrew(await startHost("a", addressOf([5432], "writer", `${all}&connect_timeout=10&application_name=mine`)));
  expect(postgres.sql("select distinct application_name from pg_stat_activity where usename = 'opd_writer'")).toBe(
    "mine",
  );
  expect(await trusting("ssl_min_protocol_version=TLSv1.3")).toMatch(/protocol version/);
  expect(await trusting("require_auth=!scram-sha-256")).toContain("require_auth does not allow");

  writeFileSync("/tmp/index", "");
  writeFileSync("/tmp/ca.conf", "[ca]\ndefault_ca=d\n[d]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=1\n");
  const authority = "ca -config ca.conf -keyfile db.key -cert db.crt";
  openssl(`${authority} -gencrl -out empty.crl`);
  openssl(`${authority} -revoke db.crt`);
  openssl(`${authority} -gencrl -out revoked.crl`);
  expect(await trusting("sslcrl=/tmp/empty.crl")).toBe("primary");
  expect(await trusting("sslcrl=/tmp/revoked.crl")).toContain("revoked");

  postgres.sql(`set password_encryption = md5; alter role opd_writer password '${PASSWORDS.writer}'`);
  for (const [method, name] of [
    ["password", "password"],
    ["md5", "md5"],
    ["trust", "none"],
  ]) {
    writeFileSync(`${postgres.folder}/pg_hba.conf`, `local all all trust\nhostssl all all 127.0.0.1/32 ${method}\n`);
    postgres.sql("select pg_reload_conf()");
    await expect.poll(() => trusting(`channel_binding=prefer&require_auth=${name}`)).toBe("primary");
    expect(await trusting("channel_binding=require")).toContain(`(${name}) has no channel binding`);
    expect(await trusting("require_auth=scram-sha-256")).toContain(`is ${name}, which require_auth does not allow`);
  }
});
