import { afterAll, beforeEach, expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { smallSite } from "../host/gash.ts";
import { revision } from "../host/groups.ts";
import { useDirectory } from "../host/use-directory.ts";
import { addWebAccount, type Session, signIn, startWeb, type Web } from "../host/web.ts";
import { read, submit, textOf } from "./forms.ts";

useDirectory();

let web: Web | undefined;
let root: Session;

beforeEach(async () => {
  addWebAccount();
  if (web) return;
  [web] = await Promise.all([startWeb(), smallSite()]);
  root = await signIn("root");
});
afterAll(() => web?.stop());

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

test("creates and edits each kind of record, each time after a preview", async () => {
  for (const [kind, name, fields, label, value] of KINDS) {
    if (kind === "admin")
      await asRoot("user.create", { name, fullName: "Petra Example", group: "omgall", volume: "homes" });
    const before = await revision();
    const creating = await submit(root, await read(root, `/site/${kind}/create`), "Preview", {
      Name: name,
      ...fields,
    });
    expect(textOf(creating), kind).toContain(`${name} new`);
    expect(await revision()).toBe(before);
    await submit(root, creating, "Confirm");
    const form = await read(root, `/site/${kind}/modify?name=${name}`);
    const changing = await submit(root, form, "Preview", { [label]: value });
    expect(changing, kind).toContain("Nothing has changed yet");
    await submit(root, changing, "Confirm");
    expect(JSON.stringify(await asRoot(`${kind}.list`, { name }))).toContain(value.split("=").at(-1));
  }
});

test("sees a rename cascade before confirming, and keeps what was typed after a refusal", async () => {
  const form = await read(root, "/site/system/modify?name=files.example.org");
  const refused = await submit(root, form, "Preview", { Name: "store", Room: "Z999" });
  expect(refused).toMatch(/role="alert"><p>[^<]*Z999/);
  const preview = await submit(root, refused, "Preview", { Room: "A101" });
  expect(preview).toContain("<del>files.example.org:/export/homes</del> <ins>store.example.org:/export/homes</ins>");
  await submit(root, preview, "Confirm");
  expect(await asRoot("volume.list", { name: "homes" })).toMatchObject([
    { locations: ["store.example.org:/export/homes"] },
  ]);
});

test("is told of a missing field by its label, not by gash's flag", async () => {
  await asRoot("volume.create", {
    name: "spare",
    locations: [`${(await asRoot("system.list", {}))[0]?.name}:/spare`],
  });
  const answer = await root.post("/site/user/create", {
    name: "otto",
    fullName: "O",
    group: "omgall",
  });
  expect(await answer.text()).toContain("Give “Volume”");
});

test("inactivates a user, who is then pending", async () => {
  await asRoot("user.create", { name: "leaver", fullName: "Lee Example", group: "omgall", volume: "homes" });
  const preview = await submit(root, await read(root, "/site/user/modify?name=leaver"), "Preview inactivating it");
  expect(textOf(await submit(root, preview, "Confirm"))).toContain("leaver inactive");
  expect(await read(root, "/pending")).toContain("leaver");
});
