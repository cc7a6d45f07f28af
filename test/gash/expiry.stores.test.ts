import { beforeEach, expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { refusal, smallSite } from "../host/gash.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory({ policy: "job /usr/bin/true; users=.*\n" });

const expire = (expires: string, as?: string) => asRoot("user.modify", { name: "zed", expires, as });
const asZed = () => run("root", ["setpriv", "--reuid=20050", "--regid=20000", "--clear-groups", "op", "job"]);

let site: Promise<unknown> | undefined;
beforeEach(async () => {
  site ??= smallSite().then(() => asRoot("user.create", { name: "zed", fullName: "Z", group: "omgall", uid: 20050 }));
  await site;
});

test("rule 13: an account that has expired gets nothing, until its day is put off", async () => {
  await expire("2090-01-01");
  expect((await asRoot("site.export", { shadow: true })).files.shadow).toMatch(/^zed:.*:43830:$/m);
  expect(await asZed()).toMatchObject({ status: 0 });
  expect((await expire(new Date().toISOString().slice(0, 10))).notes.join()).toContain("cannot be used");
  expect(await asZed()).toMatchObject({ status: 1 });
  await expire("");
  expect(await asZed()).toMatchObject({ status: 0 });
  for (const day of ["2090-02-30", "01/02/2090", "1970-01-01"])
    expect(await refusal(expire(day))).toContain("write it as");
});

test("rule 14: a delegate can bring a full administrator's expiry forward, but not put it off", async () => {
  await expire("2080-01-01", "olga");
  await expire("", "olga");
  await expire("2090-01-01");
  await expire("2080-01-01", "olga");
  for (const day of ["", "2090-01-02"])
    expect(await refusal(expire(day, "olga"))).toContain("only one can put that off");
  await expire("2090-01-01", "olga");
  expect(await asRoot("user.list", { name: "zed" })).toMatchObject([{ expires: "2090-01-01" }]);
});
