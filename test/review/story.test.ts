import type { Locator } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { launchChromium, newAuditor, newWindow } from "../host/browser.ts";
import { asRoot } from "../host/directory.ts";
import { smallSite } from "../host/gash.ts";
import { newGroup } from "../host/groups.ts";
import { useDirectory } from "../host/use-directory.ts";
import { linkFor, signIn, startWeb } from "../host/web.ts";

useDirectory({
  policy: `restart /usr/bin/true; groups=oncall help="Restart the <b>server</b>"\ntapes /usr/bin/true; groups=tapeops\n`,
});

test("a full administrator reviews a person, a group and the history, and exports who has what", async () => {
  await smallSite();
  await asRoot("user.create", { name: "ann", fullName: "=Ann <i>Lee</i>", group: "omgall", homePhone: "555-0100" });
  await asRoot("addmember", { group: "System:Administrators", who: ["alice"] });
  await newGroup({ name: "night", members: ["ann"] });
  await newGroup({ name: "oncall", members: ["%night"] });
  await newGroup({ name: "tapeops", owners: ["%night"] });
  const [web, browser] = await Promise.all([startWeb(), launchChromium()]);
  onTestFinished(async () => void (await Promise.all([browser.close(), web.stop()])));
  const [page, violationsOn] = await Promise.all([newWindow(browser), newAuditor(browser)]);
  await page.goto(await linkFor("alice"));
  const activate = (control: Locator) => Promise.all([page.waitForEvent("load"), control.first().press("Enter")]);
  const follow = (name: string) => activate(page.getByRole("link", { name, exact: true }));
  async function shows(pattern: RegExp): Promise<void> {
    expect(await page.locator("main").innerText()).toMatch(pattern);
    expect.soft(await violationsOn(await page.content()), page.url()).toEqual([]);
  }

  await follow("Review");
  await page.getByRole("searchbox").fill("lee");
  await activate(page.getByRole("searchbox"));
  await shows(/ann\s+=Ann <i>Lee<\/i>/);
  await follow("ann");
  await shows(/oncall\s+In night.*Owns tapeops, as a member of night\s+tapes.*op restart\s+Restart the <b>server/s);
  const person = page.url();
  await follow("night");
  await follow("What it opens");
  await shows(/op restart.*Is inside oncall/);

  await page.goto(person);
  await follow("Their history");
  await page.getByLabel("Group", { exact: true }).fill("night");
  await page.getByLabel("First day").fill("2020-01-01");
  await activate(page.getByRole("button", { name: "Search" }));
  await shows(/What\s+[\d :-]+\s+root\s+added ann to night\s*$/);

  await follow("Export");
  await shows(/Who has what/);
  const link = new URL((await page.getByRole("link", { name: "Download" }).getAttribute("href")) ?? "", person);
  const csv = await (await page.request.get(link.href)).text();
  expect(csv).toContain(`"ann","'=Ann <i>Lee</i>","active","member","oncall","night","global","","","restart"`);
  expect(csv).not.toContain("555-0100");

  await page.goto(person.replace(/\/review\/.*/, "/site/user/modify?name=ann"));
  expect(await page.locator("#homePhone-hint").innerText()).toContain("Every user can read it");

  const stranger = await signIn("bob");
  for (const path of ["", "/history", "/people/ann", "/who-has-what.csv"])
    expect((await stranger.get(`/review${path}`)).status, path).toBe(403);
  expect((await stranger.get("/groups/night/entries")).status).toBe(403);
}, 180_000);
