import { expect, test } from "vitest";
import { writeFile } from "../host/files.ts";
import { until } from "../host/until.ts";
import { converged, useSite } from "../host/use-site.ts";

const { postgres, startHost } = useSite();

/** Makes a file large enough to be imported out of turn. */
const PADDING = `#${" ".repeat(256 * 1024)}\n`;
/** Holds a change that is out of turn once it has worked out its users' groups, for as long as the gate is shut. */
const GATE = `set role opd_writer;
  create table gate (is_shut boolean); insert into gate values (false);
  create function wait_at_gate() returns trigger language plpgsql as $$ begin
    while to_regclass('pg_temp.state') is not null and (select is_shut from gate) loop perform pg_sleep(0.02); end loop;
    return null;
  end $$;
  create trigger gate after insert on cps execute function wait_at_gate();`;

const waiting = (event: string) => () =>
  postgres.sql(`select count(*) from pg_stat_activity where wait_event = '${event}'`) === "1";

test("rule 14: others write while a large import runs, and it overrides none of their changes", async () => {
  const [one, two] = [await startHost("one"), await startHost("two")];
  for (const [index, group] of ["crew", "outer", "spare"].entries())
    await one.call("creategrp", { group, gid: 5000 + index });
  await one.call("addmember", { group: "spare", who: ["alice", "bob"] });
  postgres.sql(GATE);
  const groups = async () => (await one.call("export", { format: "group.all" })).text.trim().split("\n");

  async function importWhile(text: string, meanwhile: () => Promise<unknown>) {
    postgres.sql("update gate set is_shut = true");
    const importing = one.run("root", ["grpadmin", "import", writeFile("/srv/large", PADDING + text)]);
    await until("the import to reach the gate", waiting("PgSleep"));
    await meanwhile();
    postgres.sql("update gate set is_shut = false");
    return importing;
  }

  // A ban, a removal and a nesting, from both hosts, each of which is answered before the import goes on.
  const first = await importWhile("crew:x:5000:alice,bob,newcomer\nfresh:x:6000:bob\nspare:x:5002:bob\n", async () => {
    await two.call("exclude", { group: "crew", who: ["bob"] });
    await one.call("delmember", { group: "spare", who: ["bob"] });
    await two.call("addmember", { group: "outer", who: ["%crew"] });
    await one.call("creategrp", { group: "late", gid: 5003 });
    expect(await groups()).toEqual(["crew:x:5000:", "outer:x:5001:", "spare:x:5002:alice", "late:x:5003:"]);
  });
  expect(first).toMatchObject({ status: 0, stdout: expect.stringContaining("1 new group and 4 new memberships") });
  expect(await groups()).toEqual([
    "crew:x:5000:alice,newcomer",
    "outer:x:5001:alice,newcomer",
    "spare:x:5002:alice",
    "late:x:5003:",
    "fresh:x:6000:bob",
  ]);
  const [latest, earlier] = await one
    .call("history", { limit: 2 })
    .then((all) => all.toSorted((a, b) => b.revision - a.revision));
  expect([latest?.operation, earlier?.operation]).toEqual(["import", "creategrp"]);
  expect((await one.call("export", { format: "group.all", at: earlier?.revision })).text).not.toMatch(/fresh|newcomer/);

  // A writer needs a row of the import's, which gives way and starts again.
  let adding: Promise<unknown> | undefined;
  const needing = (who: string) => async () => {
    adding = two.call("addmember", { group: "late", who: [who] });
    await until("the writer to wait", waiting("transactionid"));
  };
  const second = await importWhile("second:x:6001:olive\n", needing("olive"));
  await adding;
  expect(second).toMatchObject({ status: 0, stderr: "" });
  expect(await groups()).toEqual(expect.arrayContaining(["late:x:5003:olive", "second:x:6001:olive"]));

  // The second try would put back what was removed during the first.
  const third = await importWhile("spare:x:5002:alice,bob\n", async () => {
    await two.call("delmember", { group: "spare", who: ["alice"] });
    await two.call("setgrp", { group: "spare", mandatory: true });
  });
  expect(third).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("alice was taken out of spare while the import ran"),
  });
  await one.call("creategrp", { group: "after" });
  expect(await groups()).toContain("spare:x:5002:");
  await converged(one, two);
  expect(
    postgres.sql(
      "select count(*) from (select revision < lag(revision) over (order by id) as is_back from journal) rows where is_back",
    ),
  ).toBe("0");
});
