import { expect, test } from "vitest";
import { writePolicy } from "../host/files.ts";
import { addressOf } from "../host/postgres.ts";
import { useSite } from "../host/use-site.ts";

const { postgres, startHost } = useSite();

test("rule 10: what a read-only host's policy trusts is guarded on a writing host, until it is retired", async () => {
  const [admin, www] = await Promise.all([startHost("admin"), startHost("www", addressOf([5432], "reader"))]);
  await admin.call("addcreator", { who: ["alice"], prefix: "web", quota: 9 });
  await admin.run("root", ["opd", "backup", "/tmp/before.db"]);
  const create = async (name: string) => (await admin.run("alice", ["grpadmin", "creategrp", name])).stderr;
  const reportOf = async (name: string) => (await admin.call("showreports", {})).find(({ host }) => host === name);

  const own = writePolicy("deploy /usr/bin/true; groups=webops umask=999\n", "/run/site/www/op.access");
  expect(await www.run("root", ["mount", "--bind", own, "/etc/op.access"])).toMatchObject({ status: 0 });
  await expect.poll(async () => (await reportOf("www"))?.names).toContainEqual({ kind: "group", name: "webops" });
  await www.stop();
  expect(await admin.run("root", ["opd", "restore", "/tmp/before.db"])).toMatchObject({ status: 0 });
  expect(await create("webops")).toContain("may use the name webops");

  // The right to report reaches no other report, and no further than its bound.
  const asReader = (statement: string) => postgres.sql(`set role opd_reader; ${statement}`);
  for (const statement of ["table policy_reports", "delete from policy_reports", "update policy_reports set size = 0"])
    expect(() => asReader(statement)).toThrow(/permission denied/);
  const id = postgres.sql("select id from policy_reports where host = 'www'");
  asReader(`select report_trusted_names('${id}', 'www', '{"mentions":[]}')`);
  expect(await create("webops")).toContain("may use the name webops");
  asReader("select report_trusted_names('secret', 'big', repeat('x', 2000000))");
  expect(postgres.sql("select size < 100 from policy_reports where host = 'big'")).toBe("t");
  expect(await create("webfun")).toContain("the op policy of big is not fully known");
  asReader("select report_trusted_names('secret', 'big', 'nonsense')");
  expect((await admin.run("root", ["grpadmin", "showreports"])).stdout).toMatch(/big .*its report cannot be read/);

  expect((await admin.run("alice", ["grpadmin", "delreport", "big"])).stderr).toContain("only a full administrator");
  await expect(admin.call("delreport", { report: "www" })).rejects.toThrow("several reports");
  for (const report of ["big", id.slice(0, 16)]) await admin.call("delreport", { report });
  expect(await create("webops")).toBe("");
});
