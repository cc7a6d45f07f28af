// Many entries for one command, with accounts that answer at once and count what they are asked.
import { expect, test, vi } from "vitest";
import { lookUp } from "../../daemon/root/requests/sudo/look-up.ts";
import { policyOf } from "../policy/access-sample.ts";

vi.mock("../../native/addon.ts", () => ({}));

const numberIn = (key) => (typeof key === "number" ? key : key === "root" ? 0 : Number(key.slice(1)));
/** The user uN has the uid N, and is in the group gN alone. */
const account = (id) => ({ name: id === 0 ? "root" : `u${id}`, uid: id, gid: id, shell: "/bin/sh", home: "/" });
const group = (gid, user) => ({ name: `g${gid}`, gid, membership: user?.gid === gid ? "login" : undefined });

async function lookUpAmong(entry, wishes, count = 200) {
  let questions = 0;
  const counted =
    (answer) =>
    async (...args) => {
      questions++;
      return answer(...args);
    };
  const accounts = {
    host: () => "here",
    users: counted((keys) => keys.map((key) => account(numberIn(key)))),
    groups: counted((keys, user) => keys.map((key) => group(numberIn(key), user))),
    allGroupsOf: counted((user) => [group(user.gid, user)]),
    loginGids: counted((user) => [user.gid]),
    netgroupsOf: counted(() => []),
  };
  const policy = policyOf(Array.from({ length: count }, (_, n) => `e${n + 1} /bin/p; ${entry(n + 1)}\n`).join(""));
  const asker = { uid: 7, gid: 7, groups: [7], user: account(7) };
  const wanted = { kind: "command", argv: ["/bin/p"], words: ["/bin/p"], wishes, env: [] };
  const found = await lookUp(accounts, policy, asker, wanted);
  return { mnemonic: found?.asked.mnemonic, questions };
}

test.each([
  ["groups=", (n) => `groups=g${n}`, {}, "e7"],
  ["groups=, for a stranger", (n) => `groups=g${n + 7}`, {}, undefined],
  ["uid= by name", (n) => `users=u7 uid=u${n}`, { user: "#9" }, "e9"],
  ["uid= by number", (n) => `users=u7 uid=${n}`, { user: "u9" }, "e9"],
  ["uid=, with one for the caller", (n) => `users=u7 uid=${n === 3 ? "" : n + 7}`, { user: "u7" }, "e3"],
  ["as=", (n) => `users=u7 as=u${n}`, { user: "u9" }, "e9"],
  ["as= by group", (n) => `users=u7 as=%g${n}`, { user: "u9" }, "e9"],
  ["asgroups=", (n) => `users=u7 asgroups=g${n}`, { user: "u7", group: "#9" }, "e9"],
  ["gid=", (n) => `users=u7 gid=g${n}`, { group: "g9" }, "e9"],
])("of many entries that differ in %s, few are tried", async (_, entry, wishes, expected) => {
  const { mnemonic, questions } = await lookUpAmong(entry, wishes);
  expect(mnemonic).toBe(expected);
  expect(questions).toBeLessThan(20);
});

test("rule 11: others are served while one caller's entries are tried one by one", async () => {
  let isServed = false;
  setImmediate(() => {
    isServed = true;
  });
  await lookUpAmong((n) => `netgroups=n${n}`, {}, 100);
  expect(isServed).toBe(true);
});
