// What the page answers in the less usual cases, without a browser.
import { appendFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { newGroup } from "../host/groups.ts";
import { useDirectory } from "../host/use-directory.ts";
import { signIn, startWeb, WEB_URL } from "../host/web.ts";
import { addLogins, buildCampus, POLICY } from "./campus.ts";
import { read, submit, textOf } from "./forms.ts";

useDirectory({ policy: POLICY });

test("short limits, idle owners, pasted tables, declines, downloads, sent addresses and others' records", async () => {
  const [web] = await Promise.all([startWeb(), buildCampus()]);
  onTestFinished(() => web.stop());
  addLogins();
  appendFileSync("/etc/passwd", "bray:x:7900:7900:Bob O'Ray,B12:/:/bin/sh\n");
  const [root, sam, olga] = await Promise.all(["root", "sam", "olga"].map(signIn));
  const post = async (path: string, fields: Record<string, string>) => (await root.post(path, fields)).text();
  const shows = (page: string, words: string | RegExp) => expect.soft(textOf(page)).toMatch(words);

  const minutesLeft = async () => {
    const [{ members }] = await asRoot("showmembers", { groups: ["oncall"] });
    return Math.round((Date.parse(members[0]?.until ?? "") - Date.now()) / 60_000);
  };
  const preview = await post("/groups/oncall/paste", { list: "zoe", span: "+3600s" });
  await submit(root, preview, "Add 1 person");
  expect.soft(await minutesLeft()).toBe(60);
  const ending = await read(root, "/groups/oncall/end?who=zoe");
  await submit(root, ending, "Save");
  expect.soft(await minutesLeft()).toBe(720);
  await submit(root, ending, "Save", { "For how long": "+900s" });
  expect.soft(await minutesLeft()).toBe(15);
  shows(await post("/groups/oncall/paste", { list: "wei", until: "2090-01-01" }), "lasts at most 12 hours");

  await newGroup({ name: "nobodies" });
  await newGroup({ name: "optics", owners: ["olive", "gone", "%nobodies"], members: ["bray", "tara", "%tutors"] });
  shows(await post("/groups/optics/owners/remove", { who: "olive" }), "That is the last owner");
  await asRoot("addmember", { group: "nobodies", who: ["zoe"] });
  expect.soft((await root.post("/groups/optics/owners/remove", { who: "olive" })).status).toBe(303);

  shows(await read(root, "/review?q=bob+o"), "bray Bob O'Ray");
  shows(await read(root, "/review/people/bray"), "Bob O'Ray");
  await root.post("/groups/optics/end", { who: "bray", until: "2090-02-01" });
  expect.soft(await read(root, "/review/who-has-what.csv")).toMatch(/"bray","Bob O'Ray",.*"2090-02-01"/);
  const csv = await read(root, "/groups/optics/members.csv");
  expect.soft(csv).toContain('"bray","2090-02-01"');
  for (const list of [csv, "Bob O’Ray\nTara O’Neill", "Name\tLogin\nBob O'Ray\t\nT. O.\ttara"])
    shows(
      await post("/groups/optics/paste", { list, exact: "yes" }),
      /0 to add, 0 to remove, . in the group already, 0 not/,
    );

  shows(await (await sam.post("/groups/optics/ask", { reason: " " })).text(), "“Reason”: say why");
  await sam.post("/groups/optics/ask", { reason: 'a"; answer: "b' });
  await asRoot("decline", { group: "optics", who: "sam", reason: 'Ask Zoë for "lab2"' });
  for (const path of ["/", "/groups/optics"])
    shows(await read(sam, path), /was declined.* optics root .* Ask Zoë for "lab2"/);
  expect.soft(await read(root, "/")).not.toContain("was declined");
  await sam.post("/groups/optics/ask", { reason: "again" });
  expect.soft(await read(sam, "/")).not.toContain("was declined");
  await asRoot("decline", { group: "optics", who: "sam", reason: "Overbooked" });
  shows(await read(sam, "/"), / Overbooked /);

  const cookies = (await fetch(`${WEB_URL}/go/groups/optics`)).headers.getSetCookie();
  const sent = cookies.find((one) => one.includes("Path=/s/"))?.split(";")[0];
  const mine = await (await sam.get("/", { cookie: `${sam.cookie}; ${sent}` })).text();
  expect.soft(mine).toContain('/groups/optics">Go on to that page');

  await asRoot("user.create", { name: "far", fullName: "Far Away", group: "optics", uid: 45_000 });
  const barred = await read(olga, "/site/user/modify?name=far");
  shows(barred, "far is not yours to change");
  expect.soft(barred).not.toContain("Preview");
}, 60_000);
