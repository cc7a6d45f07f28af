import { expect, test } from "vitest";
import { addressOf } from "../host/postgres.ts";
import { admits, useSite } from "../host/use-site.ts";

const { postgres, syslog, startHost } = useSite();

test("rule 1: a read-only host passes a request on, and its word grants nothing", async () => {
  const admin = await startHost("admin");
  await admin.call("creategrp", { group: "crew", owners: ["olive"] });
  await admin.call("addeligible", { group: "crew", who: ["alice"] });
  const www = await startHost("www", addressOf([5432], "reader"));
  const ask = (host, user) => host.run(user, ["grpadmin", "request", "crew", "-reason", "disk full"]);
  const open = async (host) => (await host.call("requests", {})).map(({ user, host }) => `${user} ${host}`);

  expect(await ask(www, "alice")).toMatchObject({ status: 0, stderr: expect.stringContaining("at once on admin") });
  await expect.poll(() => open(www)).toEqual(["alice www"]);
  await syslog.record("alice asked to join crew", "www", "disk full");
  expect(await admits(www, "alice")).toBe(false);
  await admin.call("approve", { group: "crew", who: "alice" });
  await expect.poll(() => admits(www, "alice")).toBe(true);

  await ask(www, "mallory");
  expect(await open(admin)).toEqual(["mallory www"]);
  await www.run("mallory", ["grpadmin", "withdraw", "crew"]);
  await ask(admin, "bob");

  // The right reaches no table, no request that was made on a writing host, and no further than its bound.
  const asReader = (statement: string) => postgres.sql(`set role opd_reader; ${statement}`);
  for (const statement of ["table relayed", "delete from relayed", "delete from requests", "delete from eligible"])
    expect(() => asReader(statement)).toThrow(/permission denied/);
  const crew = postgres.sql("select id from principals where name = 'crew'");
  const relay = (who, why) => `select relay_request('x', '${who}', ${crew}, ${why}, null)`;
  asReader(
    [relay("bob", "null"), relay("bob", "'forged'"), relay("nobody-at-all", "'x'"), relay("olive", "' '")].join(";"),
  );
  expect(await open(admin)).toEqual(["bob null"]);
  expect(() => asReader(`${relay("bob", "'x'")} from generate_series(1, 41)`)).toThrow(/as one person may in a day/);
  expect(() => asReader(relay("bob", "repeat('x', 3000)"))).toThrow(/malformed/);
  postgres.sql(`insert into relayed select slot, extract(epoch from now()) * 1000, 'x', 'filler', null, ${crew}, null, null, 1
    from generate_series(1, 2000) slot on conflict do nothing`);
  expect((await ask(www, "mallory")).stderr).toMatch(/as many requests as they may in a day; ask on admin/);
});
