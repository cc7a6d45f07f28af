import { describe, expect, test } from "vitest";
import { addUser } from "../host/accounts.ts";
import { asRoot, directoryPid } from "../host/directory.ts";
import { newGroup } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { newPag, typed, usePasswords } from "../host/passwords.ts";
import { frame, RawClient } from "../host/raw-client.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const { daemon, syslog, restartWith } = useDirectory({ policy: "safe /usr/bin/id -u; users=.* password\n" });
usePasswords("bob", "alice", "root");
const SAFE = ["op", "-n", "safe"];
const LOGIN = ["pag", "login", "-S"];
const allTokens = async () => JSON.parse(await succeeds("root", ["pag", "tokens", "--all", "--json"]));

async function loggedIn(user: string, ...more: string[]) {
  const made = await newPag(user);
  await succeeds(user, [...LOGIN, ...more], { ...made.inside, ...typed(more[0] ?? user) });
  return made;
}

test("rule 1: a token serves one uid in one PAG, until logout", async () => {
  const { pag, inside } = await loggedIn("bob");
  await succeeds("bob", SAFE, inside);
  await syslog.record("allowed user=bob", "auth=token");
  await refused("bob", SAFE);
  await refused("bob", SAFE, (await newPag("bob")).inside);
  await refused("alice", SAFE, inside);
  expect(JSON.parse(await succeeds("bob", ["pag", "tokens", "--json"], inside))).toMatchObject([{ pag, user: "bob" }]);
  await succeeds("bob", ["pag", "logout"], inside);
  await refused("bob", SAFE, inside);
});

test("PAG 0 can hold none, and a wrong password gives none", async () => {
  expect(await refused("bob", LOGIN, typed("bob"))).toContain("pag new");
  const { inside } = await newPag("alice");
  await refused("alice", LOGIN, { ...inside, ...typed("bob") });
  await refused("alice", SAFE, inside);
});

test("a password typed at op's prompt earns a short token inside a PAG, and none outside", async () => {
  const { inside } = await newPag("bob");
  for (const where of [inside, {}]) await succeeds("bob", ["op", "-S", "safe"], { ...where, ...typed("bob") });
  await succeeds("bob", SAFE, inside);
  await refused("bob", SAFE);
  const [token] = JSON.parse(await succeeds("bob", ["pag", "tokens", "--json"], inside));
  expect(token.secondsLeft).toBeLessThanOrEqual(300);
});

test("another person's token acts for them in the directory, and never passes for a password", async () => {
  const { name } = await newGroup({ owners: ["alice"] });
  const add = ["grpadmin", "addmember", name, "-who", "olive"];
  await refused("bob", add);
  await succeeds("bob", [...LOGIN, "alice", "-e", ...add], typed("alice"));
  expect(await asRoot("history", { limit: 1 })).toMatchObject([{ who: "alice" }]);
  await syslog.record("changed user=bob", "as=alice");
  await refused("bob", SAFE, (await loggedIn("bob", "alice")).inside);
});

test("rule 1: a token does not pass to another account of the same name", async () => {
  const { inside } = await loggedIn("bob", "alice");
  addUser("alice", 7099);
  expect(await refused("bob", ["grpadmin", "showgrps"], inside)).toContain("pag logout");
});

test("root gets a token in a new PAG, and in its own only with --force", async () => {
  const { inside } = await newPag("root");
  expect(await refused("root", LOGIN, { ...inside, ...typed("root") })).toContain("--force");
  await succeeds("root", ["op", "-S", "safe"], { ...inside, ...typed("root") });
  await refused("root", SAFE, inside);
  await succeeds("root", [...LOGIN, "-e", ...SAFE], typed("root"));
  await succeeds("root", [...LOGIN, "--force"], { ...inside, ...typed("root") });
  await succeeds("root", SAFE, inside);
});

test("tokens are collected when their PAG is empty, and end with the daemon", async () => {
  const [emptied, kept] = [await loggedIn("bob"), await loggedIn("bob")];
  emptied.holder.process.stdin.end();
  await expect.poll(async () => (await allTokens()).map(({ pag }) => pag)).not.toContain(emptied.pag);
  await succeeds("bob", SAFE, kept.inside);
  await daemon.start();
  await refused("bob", SAFE, kept.inside);
});

test("rule 12: root can end every token of a user, and nobody else can", async () => {
  const { inside } = await loggedIn("bob");
  await refused("alice", ["pag", "logout", "bob"]);
  await succeeds("bob", SAFE, inside);
  await succeeds("root", ["pag", "logout", "bob"]);
  await refused("bob", SAFE, inside);
});

test("rule 12: a request that waits for the directory does not outlive its token", async () => {
  const { name } = await newGroup({ owners: ["alice"] });
  const client = await RawClient.connect("bob", { ...(await loggedIn("bob", "alice")).inside, connections: 3 });
  const directory = await directoryPid();
  process.kill(directory, "SIGSTOP");
  try {
    for (const [connection, who] of ["olive", "bob", "mallory"].entries()) {
      const request = { version: 1, kind: "directory", operation: "addmember", input: { group: name, who: [who] } };
      await client.send(frame(request), { connection });
      await succeeds("bob", ["op", "-l"]);
    }
    await succeeds("root", ["pag", "logout", "alice"]);
  } finally {
    process.kill(directory, "SIGCONT");
  }
  expect((await client.receive(0)).kind).toBe("result");
  expect(await client.receive(2)).toMatchObject({ kind: "done", status: 1 });
});

describe("settings", () => {
  test("a token expires", async () => {
    await restartWith("[pag]\ntoken_seconds = 4\n");
    const { inside } = await loggedIn("bob");
    await succeeds("bob", SAFE, inside);
    await expect.poll(async () => (await run("bob", SAFE, inside)).status, { interval: 500 }).toBe(1);
  });

  test("an unsafe token serves every process of the uid, where the site allows it", async () => {
    expect(await refused("bob", [...LOGIN, "--unsafe"], typed("bob"))).toContain("allow_unsafe");
    await restartWith("[pag]\nallow_unsafe = true\n");
    await succeeds("bob", [...LOGIN, "--unsafe"], typed("bob"));
    await succeeds("bob", SAFE);
    await succeeds("bob", SAFE, (await newPag("bob")).inside);
    await refused("alice", SAFE);
    await succeeds("bob", ["pag", "logout"]);
    await refused("bob", SAFE);
  });
});
