import { readFileSync } from "node:fs";
import type { Browser, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { addUser, newUser } from "../host/accounts.ts";
import { launchChromium, newAuditor, windowOf } from "../host/browser.ts";
import { asRoot } from "../host/directory.ts";
import { smallSite } from "../host/gash.ts";
import {
  allGroups,
  loginGroupsOf,
  membershipsIn,
  membersOf,
  namesOf,
  newGroup,
  newGroups,
  ownersOf,
  revision,
} from "../host/groups.ts";
import { useDirectory } from "../host/use-directory.ts";
import { addWebAccount, signIn, startWeb, WEB_URL, type Web } from "../host/web.ts";

// A story is many pages long, and a browser is slow on a busy machine.
vi.setConfig({ testTimeout: 180_000, hookTimeout: 180_000 });

const HOSTILE = `"'><img src=x id=planted><script>alert(1)</script>`;

useDirectory({
  policy: `rewind /usr/bin/true; users=alice help="Rewind the <b>tape</b>"\nreboot /usr/bin/true; users=olive\n`,
});

let browser: Browser;
let web: Web | undefined;
let violationsOn: Awaited<ReturnType<typeof newAuditor>>;
let page: Page;

beforeAll(async () => {
  browser = await launchChromium();
});
beforeEach(async () => {
  addWebAccount();
  web ??= await startWeb();
  violationsOn ??= await newAuditor(browser);
});
afterAll(() => Promise.all([browser.close(), web?.stop()]));

async function arrive(user: string): Promise<void> {
  page = await windowOf(browser, user);
  onTestFinished(() => page.close());
}

const open = (path: string) => page.goto(page.url().replace(/(\/s\/[^/]+).*/, `$1${path}`));
const text = (selector = "main") => page.locator(selector).innerText();
const row = (name: string) => page.locator("tbody tr").filter({ has: page.getByText(name, { exact: true }) });
const firstColumn = () => page.locator("tbody td:first-child").allInnerTexts();
const audit = async () => expect.soft(await violationsOn(page), await page.title()).toEqual([]);

/** By keyboard, so every story also shows that it needs no mouse. */
async function activate(control: Locator): Promise<void> {
  await Promise.all([page.waitForEvent("load"), control.press("Enter")]);
}

const press = (name: string) => activate(page.getByRole("button", { name, exact: true }));
const follow = (name: string) => activate(page.getByRole("link", { name, exact: true }).first());

async function fill(values: Record<string, string>): Promise<void> {
  for (const [label, value] of Object.entries(values)) await page.getByLabel(label, { exact: true }).fill(value);
}

describe("a member", () => {
  test("sees why they are in each group and what they may run, leaves one, and signs out", async () => {
    await newGroup({ name: "chess", members: ["alice"] });
    await newGroup({ name: "clubs", members: ["%chess"] });
    await arrive("alice");
    expect(await text("tr:has(td:first-child a:text-is('chess'))")).toContain("Added by root");
    expect(await text("tr:has(td:first-child a:text-is('clubs'))")).toContain("You are in chess");
    expect(await row("rewind").innerText()).toContain("Rewind the <b>tape</b>");
    expect(await text()).not.toContain("reboot");
    expect(await text("header")).not.toMatch(/Records|Access lists|Pending/);
    await audit();

    await follow("Leave chess");
    await audit();
    await press("Leave chess");
    expect(await membersOf("chess")).toEqual([]);
    expect(await text()).toContain("You are in no group yet");

    const home = page.url();
    await press("Sign out");
    expect((await page.goto(home))?.status()).toBe(401);
    await audit();
  });

  test("switches login groups, up to 13", async () => {
    const user = newUser();
    const names = namesOf(await newGroups(14, { members: [user] }));
    const held = await loginGroupsOf(user);
    for (const group of names.filter((name) => !held.includes(name)).slice(0, 13 - held.length))
      await asRoot("addlogin", { group, who: [user] });
    const full = await loginGroupsOf(user);
    const [on, off] = [full[0], names.find((name) => !full.includes(name))];
    const toggle = (group?: string) => page.getByRole("switch", { name: `${group} at login` });

    await arrive(user);
    expect(await text()).toContain("13 of 13 login groups");
    expect(await toggle(off).isDisabled()).toBe(true);
    await activate(toggle(on));
    expect(await text()).toContain("12 of 13 login groups");
    await activate(toggle(off));
    expect(await toggle(off).isChecked()).toBe(true);
    expect(await loginGroupsOf(user)).toEqual([...full.slice(1), off].toSorted());
  });

  test("is refused when posting an owner's or an administrator's form directly", async () => {
    const { name } = await newGroup({ owners: ["olive"], members: ["mallory", "bob"] });
    const [member, owner] = await Promise.all([signIn("mallory"), signIn("olive")]);
    const at = `/groups/${name}`;
    expect(await (await member.get(at)).text()).not.toMatch(/Add members|Remove/);
    const before = await revision();
    const forms: Record<string, Record<string, string>> = {
      [`${at}/add`]: { who: "alice" },
      [`${at}/remove`]: { who: "bob" },
      [`${at}/end`]: { who: "bob", until: "2090-01-01" },
      [`${at}/owners/add`]: { who: "mallory" },
      [`${at}/owners/remove`]: { who: "olive" },
      [`${at}/rename`]: { to: "mine" },
      [`${at}/delete`]: { confirm: name },
      "/groups": { group: "mine" },
      "/access": { object: `%${name}`, who: "mallory", rights: "all" },
      "/site/room/create": { name: "C303", step: "apply" },
    };
    for (const [path, fields] of Object.entries(forms))
      expect.soft((await member.post(path, fields)).status, path).toBe(403);
    expect(await revision()).toBe(before);
    expect((await owner.post(`${at}/add`, { who: "alice" })).status, "the same form from its owner").toBe(303);
  });
});

describe("an owner", () => {
  test("gets a refused form back with what was typed", async () => {
    const { name } = await newGroup();
    const session = await signIn("root");
    const at = `/groups/${name}`;
    const forms: Record<string, Record<string, string>> = {
      [`${at}/add`]: { who: "alice, ghost", until: "2090-01-01" },
      [`${at}/end`]: { who: "alice", until: "2090-02-30" },
      [`${at}/paste`]: { list: "alice bob", until: "2090-02-30" },
      [`${at}/owners/add`]: { who: "alice, ghost" },
      [`${at}/rename`]: { to: "two words" },
      "/groups": { group: "fresh", owners: "ghost" },
      "/access": { object: "printer", who: "alice", rights: "xyz" },
    };
    for (const [path, fields] of Object.entries(forms)) {
      const response = await session.post(path, fields);
      const body = await response.text();
      expect.soft(response.status, path).toBeGreaterThanOrEqual(400);
      expect.soft(body, path).toContain('role="alert"');
      for (const value of Object.values(fields))
        expect.soft(body, path).toMatch(RegExp(`value="${value}"|${value}</textarea`));
    }
  });

  test("is asked which column of a class list holds the accounts", async () => {
    await newGroup({ name: "cs102", owners: ["olive"] });
    await arrive("olive");
    await follow("cs102");
    await follow("Paste a class list");
    await fill({ "The list": "bob\tray\talice\ncarol\tlee\tmallory" });
    await press("Preview");
    await press("number 3: alice, mallory");
    await press("Add 2 people");
    expect(await membersOf("cs102")).toEqual(["alice", "mallory"]);
  });

  test("pastes a class list, sets an end, removes, downloads and reads the history", async () => {
    await newGroup({ members: ["alice", "mallory"] });
    await newGroup({ name: "cs101", owners: ["olive"], members: ["bob"] });
    await arrive("olive");
    await follow("cs101");
    await follow("Paste a class list");
    await fill({
      "The list": `Name\tLogin\nAlice A\tAlice\nBob B\tbob\nAlice A\tAlice\nM\tmallory\nTypo\tcarrol\nX\t<img src=x id=planted>`,
      "Last day": "2090-06-30",
    });
    await press("Preview");
    expect(await row("carrol").innerText()).toContain("unknown");
    expect(await row("<img src=x id=planted>").innerText()).toContain("unknown");
    expect(await row("bob").innerText()).toContain("a member already");
    expect(await membersOf("cs101")).toEqual(["bob"]);
    await audit();
    await press("Add 2 people");
    expect(await membersOf("cs101")).toEqual(["alice", "bob", "mallory"]);
    expect(await row("alice").innerText()).toContain("2090-06-30");
    await audit();

    await follow("Set end for alice");
    expect(await page.getByLabel("Last day").inputValue()).toBe("2090-06-30");
    await fill({ "Last day": "" });
    await press("Save");
    await press("Remove bob");
    expect(await membershipsIn("cs101")).toMatchObject([
      { name: "alice", until: null },
      { name: "mallory", until: expect.stringMatching(/^2090-/) },
    ]);

    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("Download as CSV").press("Enter"),
    ]);
    expect(readFileSync(await download.path(), "utf8")).toContain('"alice","","global"\r\n');

    await follow("History");
    expect(await text("tbody tr:first-child")).toMatch(/olive.*bob/s);
    await audit();
  });

  test("pages and searches, adds an owner, and follows the nesting", async () => {
    const students = Array.from({ length: 60 }, (_, n) => `student${100 + n}`);
    for (const [n, name] of students.entries()) addUser(name, 7500 + n);
    await newGroup({ name: "tutors" });
    await newGroup({ name: "cs202", owners: ["olive"], members: [...students, "%tutors"] });
    await newGroup({ name: "school", members: ["%cs202"] });
    await arrive("olive");
    await follow("cs202");
    expect(await firstColumn()).toHaveLength(50);
    await follow("Next");
    expect(await text()).toContain("51 to 61 of 61");
    await fill({ "Search members": "T159" });
    await press("Search");
    expect(await firstColumn()).toEqual(["student159"]);

    await follow("Owners");
    await fill({ Names: "bob" });
    await press("Add");
    expect(await ownersOf("cs202")).toEqual(["bob", "olive"]);
    await audit();
    await press("Remove bob");
    expect(await ownersOf("cs202")).toEqual(["olive"]);

    await follow("Nesting");
    expect(await page.locator("svg text").allTextContents()).toEqual(["tutors", "60 people", "cs202", "school"]);
    await audit();
    await follow("school");
    expect(await text("h1")).toBe("school");
  });
});

describe("an administrator", () => {
  let site: Promise<void> | undefined;
  beforeEach(() => (site ??= smallSite()));

  test("creates and renames a group, edits its access list, and deletes it", async () => {
    await arrive("root");
    await follow("Groups");
    await audit();
    await fill({ Name: "drafts", Owners: "olive" });
    await press("Create the group");
    await follow("Settings");
    await audit();
    await fill({ "New name": "papers" });
    await press("Rename");
    expect(await ownersOf("papers")).toEqual(["olive"]);

    await open("/groups/papers/settings");
    await follow("Who may see and change papers");
    await fill({ Who: "bob", Rights: "rli" });
    await press("Set the rights");
    const entries = async () => (await asRoot("getacl", { object: "%papers" })).entries;
    expect(await entries()).toContainEqual({ who: "bob", rights: "rli", negative: false });
    await audit();
    await press("Remove the grant for bob");
    expect((await entries()).map(({ who }) => who)).not.toContain("bob");

    await open("/groups/papers/settings");
    await fill({ "Type its name to confirm": "paper" });
    await press("Delete papers");
    expect(await text("[role=alert]")).toContain("nothing was deleted");
    await audit();
    await fill({ "Type its name to confirm": "papers" });
    await press("Delete papers");
    expect(await allGroups()).not.toContain("papers");
  });

  const KINDS = [
    ["user", "nina", { "Full name": "Nina Example", Group: "omgall", Volume: "homes" }, "Office", "A101 Physics"],
    ["group", "omglab", { Members: "olga" }, "Description", "The laboratory"],
    ["netgroup", "omgstaff-u", {}, "Members", "olga"],
    ["system", "vega.example.org", { Room: "A101", Type: "workstation" }, "Model", "Sparc"],
    ["alias", "omgnews", { Targets: "olga" }, "Targets", "news@example.com"],
    ["volume", "scratch", { Locations: "files:/export/scratch" }, "Options", "ro,soft"],
    ["homemap", "auto.omg", {}, "Homes", "olga=homes"],
    ["admin", "petra", { Code: "oli", Commands: "alias" }, "Email", "olive@example.com"],
  ] as const;

  test.for(KINDS)("creates and edits one %s, each time after a preview", async ([kind, name, fields, label, value]) => {
    if (kind === "admin")
      await asRoot("user.create", { name, fullName: "Petra Example", group: "omgall", volume: "homes" });
    await arrive("root");
    await open(`/site/${kind}`);
    await activate(page.getByRole("link", { name: /^New / }));
    await fill({ Name: name, ...fields });
    const before = await revision();
    await press("Preview");
    expect(await text()).toContain("Nothing has changed yet");
    expect(await firstColumn()).toContain(`${name} new`);
    expect(await revision()).toBe(before);
    await press("Confirm");

    await follow(name);
    await fill({ [label]: value });
    await press("Preview");
    expect(await text()).toContain("Nothing has changed yet");
    await press("Confirm");
    const record = JSON.stringify(await asRoot(`${kind}.list`, { name }));
    expect(record).toContain(value.split("=").at(-1));
  });

  test("sees a rename cascade before confirming, and keeps what was typed after a refusal", async () => {
    await arrive("root");
    await follow("Records");
    await audit();
    await open("/site/system");
    await audit();
    await follow("files.example.org");
    await fill({ Name: "store", Room: "Z999" });
    await press("Preview");
    expect(await text("[role=alert]")).toContain("Z999");
    await audit();
    await fill({ Room: "A101" });
    await press("Preview");
    expect(await row("homes").locator("del").innerText()).toBe("files.example.org:/export/homes");
    expect(await row("homes").locator("ins").innerText()).toBe("store.example.org:/export/homes");
    await audit();
    await press("Confirm");
    expect(await asRoot("volume.list", { name: "homes" })).toMatchObject([
      { locations: ["store.example.org:/export/homes"] },
    ]);
  });

  test("is told of a missing field by its label, not by gash's flag", async () => {
    await asRoot("volume.create", {
      name: "spare",
      locations: [`${(await asRoot("system.list", {}))[0]?.name}:/spare`],
    });
    const answer = await (await signIn("root")).post("/site/user/create", {
      name: "otto",
      fullName: "O",
      group: "omgall",
    });
    expect(await answer.text()).toContain("Give “Volume”");
  });

  test("inactivates a user, who is then pending", async () => {
    await asRoot("user.create", { name: "leaver", fullName: "Lee Example", group: "omgall", volume: "homes" });
    await arrive("root");
    await open("/site/user/modify?name=leaver");
    await press("Preview inactivating it");
    await press("Confirm");
    expect(await row("leaver").innerText()).toContain("inactive");
    await follow("Pending");
    expect(await text()).toContain("leaver");
    await audit();
  });

  test("rule 8: reads hostile text as text, in records, fields, previews and errors", async () => {
    const staysText = async (shown: Promise<string>) => {
      expect(await shown).toContain(HOSTILE);
      expect(await page.locator("#planted, script").count()).toBe(0);
    };
    await arrive("root");
    await open("/site/group/modify?name=omgall");
    await fill({ Description: HOSTILE });
    await press("Preview");
    await staysText(text("table"));
    await press("Confirm");
    await staysText(text("table"));
    await follow("omgall");
    await staysText(page.getByLabel("Description").inputValue());
    await open(`/groups?q=${encodeURIComponent(HOSTILE)}`);
    await staysText(page.getByLabel("Search groups").inputValue());
    await open(`/groups/omgall/end?who=${encodeURIComponent(HOSTILE)}`);
    await staysText(text());
    await open(`/groups/${encodeURIComponent("<img id=planted>")}`);
    expect(await text("[role=alert]")).toContain("<img id=planted>");
  });

  test("needs no sideways scrolling on a phone, and nothing from elsewhere", async () => {
    await arrive("root");
    await page.setViewportSize({ width: 360, height: 700 });
    const origins = new Set<string>();
    page.on("request", (request) => origins.add(new URL(request.url()).origin));
    for (const path of ["/", "/groups/omgall", "/groups/omgall/nesting", "/site/system", "/site/user/create"]) {
      await open(path);
      expect.soft(await page.evaluate("document.documentElement.scrollWidth"), path).toBeLessThanOrEqual(360);
    }
    expect([...origins]).toEqual([WEB_URL]);
  });
});
