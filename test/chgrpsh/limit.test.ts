import { beforeEach, expect, test } from "vitest";
import { newUser, setGroup } from "../host/accounts.ts";
import { afterChgrpsh, gidsAfter } from "../host/chgrpsh.ts";
import { asRoot } from "../host/directory.ts";
import { gidsOf, namesOf, newGroup, newGroups } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

const { restartWith } = useDirectory();

/** bob is in class1 to class20, which have the gids 9001 to 9020. */
const classes = (count: number) => Array.from({ length: count }, (_, n) => 9001 + n);
const nameOf = (gid: number) => `class${gid - 9000}`;
const adding = (count: number) => classes(count).map((gid) => `+${nameOf(gid)}`);
const PAG = 1_090_519_041;

beforeEach(() => {
  for (const gid of classes(20)) setGroup(nameOf(gid), gid, ["bob"]);
});

test("sixteen groups fit, and nothing is said", async () => {
  expect(await afterChgrpsh("bob", ["--strict", "+class20"], { groups: classes(15) })).toEqual({
    gids: [...classes(15), 9020],
    stderr: "",
  });
});

test("to bring a held group among the sixteen, the highest others are dropped and named", async () => {
  const { gids, stderr } = await afterChgrpsh("bob", ["+class20"], { groups: classes(20) });
  expect(gids).toEqual([...classes(15), 9020]);
  for (const name of ["class16", "class17", "class18", "class19"]) expect(stderr).toContain(name);
  expect(stderr).not.toContain("class15");
});

test("a group that the caller removes makes room", async () => {
  expect(await afterChgrpsh("bob", ["+class20", "-class1"], { groups: classes(16) })).toEqual({
    gids: [...classes(16).slice(1), 9020],
    stderr: "",
  });
});

test("non-login groups are dropped first", async () => {
  const user = newUser();
  const spare = await newGroup({ members: [user] });
  await asRoot("dellogin", { group: spare.name, who: [user] });
  const login = await newGroups(13, { members: [user] });
  const wanted = await newGroups(3, { members: [user] });
  const args = namesOf(wanted).map((name) => `+${name}`);
  expect(await gidsAfter(user, args, gidsOf([spare, ...login]))).toEqual(gidsOf([...login, ...wanted]));
});

test("--quiet drops without a word, and --strict refuses instead", async () => {
  const groups = classes(16);
  expect(await afterChgrpsh("bob", ["--quiet", "+class20"], { groups })).toEqual({
    gids: [...classes(15), 9020],
    stderr: "",
  });
  expect(await refused("bob", ["chgrpsh", "--strict", "+class20", "echo", "ran"], { groups })).toContain("16");
});

test("asking for more than fit is refused with the numbers", async () => {
  expect(await gidsAfter("bob", adding(16), [8000])).toEqual(classes(16));
  expect(await refused("bob", ["chgrpsh", ...adding(17), "true"])).toMatch(/17.*16|16.*17/s);
});

test("a PAG's gid is kept, and costs no slot", async () => {
  expect(await gidsAfter("bob", ["+class20"], [...classes(16), PAG])).toEqual([...classes(15), 9020, PAG]);
});

test("rule 2: a gid above 2^31 is added as it is", async () => {
  setGroup("high", 4_000_000_000, ["bob"]);
  expect(await gidsAfter("bob", ["+high"], classes(16))).toEqual([...classes(15), 4_000_000_000]);
});

test("a gid above a PAG's is still among the sixteen lowest", async () => {
  setGroup("high", 4_000_000_000, ["bob"]);
  const gids = await gidsAfter("bob", ["+high"], [...classes(16), PAG]);
  expect(gids.slice(0, 16)).toEqual(expect.arrayContaining([4_000_000_000, PAG]));
});

test("--list shows the groups held, those that NFS would not send, and those that can be added", async () => {
  const [added, foreign] = [await newGroup({ members: ["bob"] }), await newGroup()];
  const groups = classes(18);
  const list = JSON.parse(await succeeds("bob", ["chgrpsh", "--list", "--json"], { groups }));
  expect(list).toMatchObject({ primary: { name: "bob", gid: 7002 }, limit: 16 });
  expect(list.held).toEqual(groups.map((gid) => ({ name: nameOf(gid), gid, sent: gid <= 9016, kept: false })));
  expect(namesOf(list.addable).filter((name) => name !== "bob")).toEqual(["class19", "class20", added.name]);
  const text = await succeeds("bob", ["chgrpsh", "--list"], { groups });
  for (const word of ["class1", "class18", "NFS", added.name]) expect(text).toContain(word);
  expect(text).not.toContain(foreign.name);
});

test("max_groups sets the limit, and keep_groups can never be dropped", async () => {
  await restartWith('[chgrpsh]\nmax_groups = 4\nkeep_groups = ["class6"]\n');
  const groups = classes(6);
  expect(await gidsAfter("bob", ["+class20"], groups)).toEqual([9001, 9002, 9006, 9020]);
  expect(await refused("bob", ["chgrpsh", "-class6", "true"], { groups })).toContain("class6");
  expect(await refused("bob", ["chgrpsh", ...adding(4), "true"], { groups })).toContain("4");
});
