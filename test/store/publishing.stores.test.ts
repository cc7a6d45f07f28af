import { chownSync, closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync, statSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { newUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { membersInFile, newGroup, secondsFromNow } from "../host/groups.ts";
import { useDirectory } from "../host/use-directory.ts";

const FOLDER = "/srv/published";
const OPD = 900;
mkdirSync(FOLDER);
chownSync(FOLDER, OPD, OPD);

// Stands in for rdist: keeps what it was given, and who ran it where.
const DISTRIBUTE = writeFile(
  "/srv/distribute",
  `[ ! -e /srv/broken ] || { echo no route to the hosts >&2; exit 3; }
while [ -e /srv/slow ]; do touch waiting; sleep 0.02; done
{ echo "$(id -un) $(pwd)"; cat group.all; } >sent.new && mv sent.new sent
`,
);

const { syslog } = useDirectory({
  settings: `[publish]\nfolder = "${FOLDER}"\nscopes = ["teaching"]\ncommand = ["/bin/sh", "${DISTRIBUTE}"]\n`,
});

const read = (name: string) => (existsSync(`${FOLDER}/${name}`) ? readFileSync(`${FOLDER}/${name}`, "utf8") : "");
const published = (name: string, group: string) => expect.poll(() => membersInFile(read(name), group));

function withFlag(path: string): () => void {
  const remove = () => rmSync(path, { force: true });
  writeFile(path, "");
  onTestFinished(remove);
  return remove;
}

test("the files follow each change, are what export prints, and anyone can read them", async () => {
  const [login, other] = [newUser(), newUser()];
  const { name } = await newGroup({ members: [login, other] });
  await asRoot("dellogin", { group: name, who: [other] });
  await published("group", name).toEqual([login]);
  await published("group.all", name).toEqual([login, other]);
  for (const format of ["group", "group.all"] as const) {
    expect(read(format)).toBe((await asRoot("export", { format })).text);
    expect(statSync(`${FOLDER}/${format}`).mode & 0o777).toBe(0o644);
  }
  await asRoot("deletegrp", { group: name });
  await published("group.all", name).toBeUndefined();
});

test("each further scope has a folder", async () => {
  const { name } = await newGroup({ scope: "teaching", members: ["bob"] });
  await published("teaching/group", name).toEqual(["bob"]);
  await published("teaching/group.all", name).toEqual(["bob"]);
  expect(read("group.all")).not.toContain(name);
});

test("a file is replaced, so that a reader keeps the whole old one", async () => {
  const { name } = await newGroup({ members: ["alice"] });
  await published("group.all", name).toEqual(["alice"]);
  const [reader, before] = [openSync(`${FOLDER}/group.all`, "r"), read("group.all")];
  onTestFinished(() => closeSync(reader));
  await asRoot("addmember", { group: name, who: ["bob"] });
  await published("group.all", name).toEqual(["alice", "bob"]);
  expect(readFileSync(reader, "utf8")).toBe(before);
});

test("the site's command runs afterwards, as opd, in the folder", async () => {
  const { name } = await newGroup({ members: ["alice"] });
  await published("sent", name).toEqual(["alice"]);
  expect(read("sent").split("\n")[0]).toBe(`opd ${FOLDER}`);
});

test("a membership that lapses is published, with no request to prompt it", async () => {
  const { name } = await newGroup();
  await asRoot("addmember", { group: name, who: ["alice"], until: secondsFromNow(3) });
  await published("sent", name).toEqual(["alice"]);
  await published("sent", name).toEqual([]);
});

test("a slow command holds up no change, and the last change is sent", async () => {
  const finish = withFlag("/srv/slow");
  const { name } = await newGroup();
  await expect.poll(() => existsSync(`${FOLDER}/waiting`)).toBe(true);
  await asRoot("addmember", { group: name, who: ["bob"] });
  finish();
  await published("sent", name).toEqual(["bob"]);
});

test("a command that fails is logged, undoes nothing, and runs again at the next change", async () => {
  const mend = withFlag("/srv/broken");
  const { name } = await newGroup({ members: ["alice"] });
  await syslog.record("publishing", "no route to the hosts");
  await published("group.all", name).toEqual(["alice"]);
  mend();
  await asRoot("addmember", { group: name, who: ["bob"] });
  await published("sent", name).toEqual(["alice", "bob"]);
});
