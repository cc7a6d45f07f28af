import { readFileSync } from "node:fs";
import type { Browser, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { newUser } from "../host/accounts.ts";
import { launchChromium, newAuditor, newWindow } from "../host/browser.ts";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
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
  secondsFromNow,
} from "../host/groups.ts";
import { useDirectory } from "../host/use-directory.ts";
import { addWebAccount, linkFor, type Session, signIn, startWeb, WEB_URL, type Web } from "../host/web.ts";
import { addLogins, buildCampus, everyKindOfPage, POLICY, SAMS_PASSWORD } from "./campus.ts";
import { read, submit, textOf } from "./forms.ts";

// A story is many pages long, and a browser is slow on a busy machine.
vi.setConfig({ testTimeout: 180_000, hookTimeout: 180_000 });

const HOSTILE = `"'><img src=x id=planted><script>alert(1)</script>`;

useDirectory({ policy: POLICY });

let browser: Browser;
let web: Web | undefined;
let page: Page;
const sessions = new Map<string, Promise<Session>>();
const origins = new Set<string>();

beforeAll(async () => {
  browser = await launchChromium();
  page = await newWindow(browser);
  page.on("request", (request) => origins.add(new URL(request.url()).origin));
});
beforeEach(async () => {
  addWebAccount();
  if (!web) [web] = await Promise.all([startWeb(), buildCampus()]);
  addLogins();
});
afterAll(() => Promise.all([browser.close(), web?.stop()]));

/** Each person signs in once. */
function as(user: string): Promise<Session> {
  const session = sessions.get(user) ?? signIn(user);
  sessions.set(user, session);
  return session;
}

/** Opens a page of that person's session in the browser. */
async function arrive(user: string, path = "/"): Promise<void> {
  const { base, cookie } = await as(user);
  await page.context().addCookies([{ name: "opd", value: cookie.replace("opd=", ""), url: `${base}/` }]);
  await page.goto(base + path);
}

const text = (selector = "main") => page.locator(selector).innerText();
const row = (name: string) => page.locator("tbody tr").filter({ has: page.getByText(name, { exact: true }) });
const firstColumn = () => page.locator("tbody td:first-child").allInnerTexts();

/** By keyboard, so every story also shows that it needs no mouse. */
async function activate(control: Locator): Promise<void> {
  await Promise.all([page.waitForEvent("load"), control.press("Enter")]);
}

const press = (name: string) => activate(page.getByRole("button", { name, exact: true }));
const follow = (name: string) => activate(page.getByRole("link", { name, exact: true }).first());

async function fill(values: Record<string, string>): Promise<void> {
  for (const [label, value] of Object.entries(values)) await page.getByLabel(label, { exact: true }).fill(value);
}

test("every kind of page passes axe, fits a phone, and has its own words for dates and flags", async () => {
  const [pages, faultsOf] = await Promise.all([everyKindOfPage(as), newAuditor(browser)]);
  for (const [name, html] of Object.entries(pages)) {
    expect.soft(await faultsOf(html), name).toEqual([]);
    expect.soft(textOf(html), name).not.toMatch(/\dT\d\d:|\s--?[a-z]{2}/);
    expect.soft(html.includes('role="alert"'), name).toBe(name === "student-problem");
  }
  // These have every colour between them.
  for (const name of ["owner-members", "owner-paste", "owner-nesting", "delegate-preview", "student-problem"] as const)
    expect.soft(await faultsOf(pages[name], "dark"), `${name} in the dark`).toEqual([]);
});

describe("a student", () => {
  test("finds a group by its description, asks, withdraws, sees what ends soon and changes their password", async () => {
    await arrive("sam");
    expect(await text("section:has(h2:text('Ending within'))")).toContain("telescope");
    expect(await row("op rewind").innerText()).toContain("Rewind the <b>tape</b>");
    expect(await text("body")).not.toMatch(/reboot|Records|Access lists|Pending/);
    await follow("Find a group to join");
    await fill({ "Search groups": "QUANTUM spring" });
    await press("Search");
    expect(await firstColumn()).toEqual(["ph201"]);
    await follow("ph201");
    await follow("Ask to join");
    await fill({ Reason: "I changed courses" });
    await page.getByLabel("For how long").selectOption("1 week");
    await press("Send the request");
    expect(await row("ph201").innerText()).toContain("I changed courses");
    expect(await asRoot("requests", { group: "ph201" })).toMatchObject([{ user: "sam", until: expect.any(String) }]);
    await press("Withdraw your request for ph201");
    expect(await asRoot("requests", { group: "ph201" })).toEqual([]);

    const hash = async () => (await asRoot("user.hash", { name: "sam" }))?.hash;
    const [before, sam] = [await hash(), await as("sam")];
    const mistyped = await sam.post("/password", { old: SAMS_PASSWORD, password: "new and long", again: "other" });
    expect(await mistyped.text()).toSatisfy(
      (html: string) => /passwords differ/.test(html) && !/new and long/.test(html),
    );
    expect(await hash()).toBe(before);
    await follow("Change your password");
    await fill({
      "Your password now": SAMS_PASSWORD,
      "New password": "new and long",
      "The same again": "new and long",
    });
    await press("Change my password");
    expect(await hash()).not.toBe(before);
    expect((await sam.get("/")).status).toBe(401);
    sessions.delete("sam");
  });

  test("is sent an address, signs in, and lands there", async () => {
    const sent = /<footer>.*<code>(.*)<\/code>/.exec(await read(await as("olive"), "/groups/ph201/everyone"))?.[1];
    expect(sent).toBe(`${WEB_URL}/go/groups/ph201/everyone`);
    await page.goto(sent ?? "");
    await page.goto(await linkFor("bob"));
    expect(await row("tara").innerText()).toMatch(/Tara O'Neill\s+tutors/);
    expect(await row("gone").innerText()).toContain("inactive");
    expect(await text("section:has(h2:text('Excluded'))")).toContain("mallory");
    const address = page.url();
    await press("Sign out");
    expect((await page.goto(address))?.status()).toBe(401);
  });

  test("sees why they are in each group, leaves one, and joins at once where they are eligible", async () => {
    await newGroup({ name: "chess", members: ["alice"] });
    await newGroup({ name: "clubs", members: ["%chess"] });
    const alice = await as("alice");
    expect(textOf(await read(alice, "/"))).toMatch(/chess Added by root.* clubs You are in chess/);
    const home = await submit(alice, await read(alice, "/groups/chess/leave"), "Leave chess");
    expect(textOf(home)).toContain("You are in no group yet");
    await asRoot("addeligible", { group: "chess", who: ["alice"] });
    await submit(alice, await read(alice, "/groups/chess/ask"), "Join now", { Reason: "A match" });
    expect(await membersOf("chess")).toEqual(["alice"]);
    await asRoot("addmember", { group: "telescope", who: ["alice"], until: secondsFromNow(3600) });
    await submit(alice, await read(alice, "/groups/telescope/ask"), "Send the request", { Reason: "Clouds" });
    expect(await asRoot("requests", { group: "telescope" }), "for longer").toMatchObject([{ user: "alice" }]);
    expect(textOf(await read(alice, "/password"))).toContain("Run passwd");
    expect(textOf(await read(alice, "/groups?q=project"))).toContain("omgold inactive");
  });

  test("switches login groups, up to 13", async () => {
    const user = newUser();
    const names = namesOf(await newGroups(14, { members: [user] }));
    const full = await loginGroupsOf(user);
    const [on, off] = [full[0], names.find((name) => !full.includes(name))];
    const session = await as(user);
    const home = await read(session, "/");
    expect(home).toContain("13 of 13 login groups");
    expect(home).toContain(`aria-checked="false" aria-label="${off} at login" disabled`);
    const roomy = await submit(session, home, `${on} at login`);
    expect(roomy).toContain("12 of 13 login groups");
    expect(await submit(session, roomy, `${off} at login`)).toContain(
      `aria-checked="true" aria-label="${off} at login"`,
    );
    expect(await loginGroupsOf(user)).toEqual([...full.slice(1), off].toSorted());
  });

  test("is refused when posting an owner's or an administrator's form directly", async () => {
    const { name } = await newGroup({ owners: ["olive"], members: ["mallory", "bob"] });
    const [member, owner] = await Promise.all([as("mallory"), as("olive")]);
    const at = `/groups/${name}`;
    expect(await (await member.get(at)).text()).not.toMatch(/Add members|Remove/);
    const before = await revision();
    const forms: Record<string, Record<string, string>> = {
      [`${at}/add`]: { who: "alice" },
      [`${at}/remove`]: { who: "bob" },
      [`${at}/end`]: { who: "bob", until: "2090-01-01" },
      [`${at}/apply`]: { who: "alice", remove: "bob" },
      [`${at}/undo`]: { revision: String(before) },
      [`${at}/exclude`]: { who: "bob" },
      [`${at}/eligible/add`]: { who: "mallory" },
      [`${at}/longest`]: { count: "1", unit: "60" },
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
  test("answers requests, pastes full names, ends and removes many, undoes, and downloads", async () => {
    await newGroup({ name: "cs101", owners: ["olive"], members: ["bob", "wei"] });
    for (const user of ["alice", "mallory"]) await (await as(user)).post("/groups/cs101/ask", { reason: "Please" });
    await arrive("olive");
    await press("Decline mallory for cs101");
    await press("Approve alice for cs101");
    expect(await membersOf("cs101")).toEqual(["alice", "bob", "wei"]);
    expect(await asRoot("requests", { group: "cs101" })).toEqual([]);

    await arrive("olive", "/groups/cs101/paste");
    await fill({ "The list": "Lindqvist, Zoe\nTara O'Neill\nWei Chen\nalice\nNo Body", "Last day": "2090-06-30" });
    await page.getByLabel("Also remove").press("Space");
    await press("Preview");
    expect((await page.locator("tbody tr").allInnerTexts()).map((line) => line.replace(/\s+/g, " ").trim())).toEqual([
      "No Body unknown",
      "Wei Chen several have this name wchen, wei",
      "bob will be removed",
      "zoe Zoë Lindqvist will be added",
      "tara Tara O'Neill will be added",
      "alice a member already",
    ]);
    expect(await membersOf("cs101")).toEqual(["alice", "bob", "wei"]);
    await press("Add 2 and remove 1");
    expect(await text("[role=status]")).toContain("until the end of 2090-06-30");
    expect(await membersOf("cs101")).toEqual(["alice", "tara", "wei", "zoe"]);

    for (const who of ["alice", "zoe"]) await page.getByLabel(`Select ${who}`).press("Space");
    await press("Set end of selected");
    await fill({ "Last day": "2080-01-31" });
    await press("Save");
    const ends = await membershipsIn("cs101");
    expect(ends.map(({ until }) => until?.slice(0, 4))).toEqual(["2080", "2090", undefined, "2080"]);
    await page.getByLabel("Select all").press("Space");
    await press("Remove selected");
    await press("Remove 4 members");
    expect(await membersOf("cs101")).toEqual([]);
    await press("Undo");
    expect(await membershipsIn("cs101")).toEqual(ends);

    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("Download as CSV").press("Enter"),
    ]);
    expect(readFileSync(await download.path(), "utf8")).toContain('"wei","","global"\r\n');
    expect(textOf(await read(await as("olive"), "/groups/cs101/history"))).toMatch(/What [-\d :]+ olive undid/);
  });

  test("is warned before leaving as the last owner, and deletes a group that they created", async () => {
    await asRoot("addcreator", { who: ["olive"], prefix: "lab-", quota: 1 });
    const olive = await as("olive");
    await submit(olive, await read(olive, "/groups"), "Create the group", { Name: "lab-a" });
    const both = await submit(olive, await read(olive, "/groups/lab-a/owners"), "Add", { Names: "bob" });
    expect(await ownersOf("lab-a")).toEqual(["bob", "olive"]);
    const warning = await submit(olive, await submit(olive, both, "Remove bob"), "Remove olive");
    expect(warning).toContain("You are the last owner");
    expect(await ownersOf("lab-a")).toEqual(["olive"]);
    await submit(olive, warning, "Leave it without an owner");
    expect(await ownersOf("lab-a")).toEqual([]);

    await asRoot("addowner", { group: "lab-a", who: ["olive"] });
    const deleting = async (name: string) =>
      submit(olive, await read(olive, "/groups/lab-a/settings"), "Delete lab-a", { "Type its name to confirm": name });
    expect(await deleting("lab")).toContain("nothing was deleted");
    await deleting("lab-a");
    expect(await allGroups()).not.toContain("lab-a");
  });

  test("names the eligible, excludes, and approves for less than was asked", async () => {
    const { name } = await newGroup({ owners: ["olive"] });
    const [olive, at] = [await as("olive"), `/groups/${name}`];
    const eligible = async () => (await asRoot("showeligible", { groups: [name] }))[0]?.eligible;
    const settings = await submit(olive, await read(olive, `${at}/settings`), "Make eligible", { Names: "bob" });
    expect(await eligible()).toEqual(["bob"]);
    await submit(olive, settings, "Remove the eligibility of bob");
    expect(await eligible()).toEqual([]);
    const excluded = await submit(olive, await read(olive, `${at}/everyone`), "Exclude", { "Names to exclude": "bob" });
    expect(await submit(olive, excluded, "Lift the exclusion of bob")).toContain("Nobody is excluded");

    await (await as("alice")).post(`${at}/ask`, { reason: "For good" });
    const [request] = await asRoot("requests", { group: name });
    await submit(olive, await read(olive, `${at}/answer?id=${request?.id}`), "Approve", {
      "Or a last day": "2090-06-15",
    });
    expect(await membershipsIn(name)).toMatchObject([{ name: "alice", until: expect.stringMatching(/^2090-06/) }]);
  });

  test("brings back nobody with a stale form", async () => {
    const { name } = await newGroup({ owners: ["olive"], members: ["bob"] });
    const [olive, at] = [await as("olive"), `/groups/${name}`];
    const ending = await read(olive, `${at}/end?who=bob`);
    const preview = await submit(olive, await read(olive, `${at}/paste`), "Preview", { "The list": "alice" });
    await submit(olive, preview, "Add 1 person");
    await asRoot("delmember", { group: name, who: ["alice", "bob"] });
    expect(await submit(olive, ending, "Save", { "Last day": "2090-01-01" })).toContain("bob is not a direct member");
    expect(await submit(olive, preview, "Add 1 person")).toContain("after you looked at it");
    expect(await membersOf(name)).toEqual([]);
  });

  test("gets a refused form back with what was typed", async () => {
    const { name } = await newGroup();
    const session = await as("root");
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

  test("pastes tables, and is asked which column holds the accounts where that is unclear", async () => {
    const { name } = await newGroup({ owners: ["olive"], members: ["bob"] });
    const olive = await as("olive");
    const paste = async (list: string) =>
      submit(olive, await read(olive, `/groups/${name}/paste`), "Preview", { "The list": list });
    expect(textOf(await paste("Name\tLogin\nAlice A\tAlice\nBob B\tbob\nAlice A\tAlice\nTypo\tcarrol"))).toContain(
      "carrol unknown alice will be added bob a member already",
    );
    const asking = await paste("bob\tray\talice\ncarol\tlee\tmallory");
    await submit(olive, await submit(olive, asking, "number 3: alice, mallory"), "Add 2 people");
    expect(await membersOf(name)).toEqual(["alice", "bob", "mallory"]);
  });

  test("pages, searches and finds people by their full names, and sees the nesting", async () => {
    const students = Array.from({ length: 60 }, (_, n) => `student${100 + n}`);
    const lines = students.map((name, n) => `${name}:x:${7500 + n}:7500:Pupil No${n},B202:/:/bin/sh\n`);
    writeFile("/etc/passwd", readFileSync("/etc/passwd", "utf8") + lines.join(""));
    await newGroup({ name: "cs202", owners: ["olive"], members: [...students, "%tutors"] });
    await newGroup({ name: "school", members: ["%cs202"] });
    const olive = await as("olive");
    const shown = async (query: string) => (await read(olive, `/groups/cs202${query}`)).match(/(?<="Select )[%\w]+/g);
    expect(await shown("")).toHaveLength(50);
    expect(await shown("?page=2")).toHaveLength(11);
    for (const search of ["T159", "no59+pupil"]) expect(await shown(`?q=${search}`)).toEqual(["student159"]);
    await submit(olive, await read(olive, "/groups/cs202/find?q=lindq"), "Add zoe");
    expect(await membersOf("cs202")).toContain("zoe");
    const labels = (await read(olive, "/groups/cs202/nesting")).match(/[^>]*(?=<\/text>)/g)?.filter(Boolean);
    expect(labels).toEqual(["tutors", "61 people", "cs202", "school"]);
  });
});

describe("a delegate", () => {
  test("has one page for a group, with its members, its owners and its record", async () => {
    await arrive("olga", "/site/group/create");
    await fill({ Name: "omgsem", Members: "wei" });
    await press("Preview");
    await press("Confirm");
    expect(page.url()).toMatch(/\/groups\/omgsem$/);
    await fill({ Names: "zoe" });
    await press("Add");
    await press("Remove wei");
    await follow("Details");
    await fill({ Description: "The Friday seminar" });
    await press("Preview");
    await press("Confirm");
    expect(await text(".lead")).toContain("The Friday seminar");
    expect(await membersOf("omgsem")).toEqual(["zoe"]);

    const olga = await as("olga");
    await submit(olga, await read(olga, "/groups/omgsem/owners"), "Add", { Names: "tara" });
    expect(await ownersOf("omgsem")).toEqual(["tara"]);
    expect(await read(olga, "/site/group")).toContain('/groups/omgsem"');
    const stale = await read(olga, "/groups/omgsem");
    await asRoot("delmember", { group: "omgsem", who: ["zoe"] });
    expect(await submit(olga, stale, "Add", { Names: "zoe" })).toContain("has changed since");
    expect(await read(olga, "/groups/ph201")).not.toMatch(/Add members|Details/);
    expect((await olga.post("/groups/ph201/add", { who: "olga" })).status).toBe(403);
  });
});

describe("a full administrator", () => {
  test("creates and renames a group, limits its memberships, edits its access list, and deletes it", async () => {
    const root = await as("root");
    await submit(root, await read(root, "/groups"), "Create the group", { Name: "drafts", Owners: "olive" });
    await submit(root, await read(root, "/groups/drafts/settings"), "Rename", { "New name": "papers" });
    expect(await ownersOf("papers")).toEqual(["olive"]);
    const settings = await read(root, "/groups/papers/settings");
    expect(await submit(root, settings, "Save the limit", { "At most": "2", Unit: "3600" })).toContain(
      "2 hours at most",
    );

    const list = await read(root, "/access?object=%25papers");
    const granted = await submit(root, list, "Set the rights", { Who: "bob", Rights: "rli" });
    const entries = async () => (await asRoot("getacl", { object: "%papers" })).entries;
    expect(await entries()).toContainEqual({ who: "bob", rights: "rli", negative: false });
    await submit(root, granted, "Remove the grant for bob");
    expect((await entries()).map(({ who }) => who)).not.toContain("bob");
    await submit(root, settings, "Delete papers", { "Type its name to confirm": "papers" });
    expect(await allGroups()).not.toContain("papers");
  });

  test("rule 8: reads hostile text as text, in records, reasons, fields, previews and errors", async () => {
    const [root, alice] = [await as("root"), await as("alice")];
    const preview = await submit(root, await read(root, "/groups/omgall/details"), "Preview", { Description: HOSTILE });
    await alice.post("/groups/omgall/ask", { reason: HOSTILE });
    const pages = [
      preview,
      await submit(root, preview, "Confirm"),
      await read(alice, "/"),
      await read(root, "/"),
      await read(root, "/groups"),
      await read(root, "/groups/omgall/details"),
      await read(root, `/groups/omgall?q=${encodeURIComponent(HOSTILE)}`),
      await read(root, `/groups/omgall/end?who=${encodeURIComponent(HOSTILE)}`),
      await read(root, `/groups/${encodeURIComponent("<img id=planted>")}`),
      await (await root.post("/groups/omgall/paste", { list: `Login\n${HOSTILE}` })).text(),
    ];
    for (const [at, html] of pages.entries()) {
      expect.soft(html, `page ${at}`).toContain("id=planted&gt;");
      expect.soft(html, `page ${at}`).not.toMatch(/<img|<script/);
    }
    await arrive("root", "/groups/omgall/details");
    expect(await page.getByLabel("Description").inputValue()).toBe(HOSTILE);
    expect([...origins], "all that the browser has loaded").toEqual([WEB_URL]);
  });
});
