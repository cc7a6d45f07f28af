import { readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { DOMAIN } from "../host/gash.ts";
import { until } from "../host/until.ts";
import { addUser, drained, history, mailed, outbox, SETTINGS, smtp, tamper, useSmallSite } from "./upkeep.ts";

const { restartWith } = useSmallSite(`${SETTINGS}home_mnemonic = "homedir"\n`);

const failure = (kind = "mail") =>
  until("a failure", async () => (await outbox()).find((one) => one.kind === kind && one.error));

test("mails an event to its route, with bare names in the site's domain", async () => {
  await asRoot("route.create", { name: "shell.*", targets: ["olga", "desk@Other.Example"] });
  await asRoot("shell.create", { name: "/bin/a" });
  await drained();
  expect(smtp.got).toMatchObject([
    { to: ["desk@other.example", `olga@${DOMAIN}`], body: expect.stringContaining("root created shell /bin/a") },
  ]);
});

test("mails through a server that offers STARTTLS and then turns it down", async () => {
  smtp.lacksCertificate = true;
  await asRoot("shell.create", { name: "/bin/plain" });
  await drained();
  expect(mailed("shell.create")).toHaveLength(1);
});

test("keeps mail through a server's failure and a restart, and backs off", async () => {
  smtp.isDown = true;
  await asRoot("shell.create", { name: "/bin/b" });
  const kept = await failure();
  expect(kept).toMatchObject({ tries: 1, error: expect.stringContaining("closed for repairs") });
  expect(Date.parse(kept.nextTry)).toBeGreaterThanOrEqual(Date.parse(kept.time) + 30_000);
  expect(await asRoot("site.check", {})).toEqual([
    { severity: "warning", text: expect.stringContaining("mail is stuck") },
  ]);
  await restartWith(`${SETTINGS}home_mnemonic = "homedir"\n`);
  smtp.isDown = false;
  await asRoot("site.retry", {});
  await drained();
  expect(mailed("shell.create")).toHaveLength(1);
});

test("a silent server holds up no change and no op, and a claimed message is left alone", async () => {
  smtp.held = [];
  await asRoot("shell.create", { name: "/bin/c" });
  await until("the courier to call", () => smtp.held?.length === 1);
  await addUser("quick");
  await until("the home", () => readFileSync("/run/homes", "utf8").includes("quick"));
  const [claimed] = await outbox();
  await asRoot("site.retry", {});
  await expect(asRoot("site.discard", { id: claimed?.id ?? "" })).rejects.toThrow("being tried");
  expect((await outbox())[0]).toEqual(claimed);
});

test("a rejected recipient is tried alone, holds up no other mail, and can be discarded", async () => {
  smtp.unknown.add("desk@other.example");
  await asRoot("shell.create", { name: "/bin/d" });
  const { id, what, error } = await failure();
  expect([what.includes("olga"), error]).toEqual([false, expect.stringContaining("no such user")]);
  await asRoot("site.retry", {});
  await until("a second try", async () => (await failure()).tries === 2);
  await asRoot("user.modify", { name: "olga", office: "12" });
  await until("other mail", () => mailed("user.modify").length === 1);
  expect(mailed("shell.create").map(({ to }) => to)).toEqual([[`olga@${DOMAIN}`]]);
  await asRoot("site.discard", { id });
  expect((await history()).filter(({ summary }) => summary.startsWith("discarded"))).toHaveLength(1);
});

test("rule 8: an abandoned claim is taken up, and no text becomes a header or a recipient", async () => {
  const mail = {
    to: ["olga", "a@b.example>\r\nBcc: <c@d.example"],
    subject: "x\r\nBcc: e@f.example",
    text: ".\r\nRSET\n",
  };
  tamper(`insert into outbox values ('1-a', 1, 'a.b', 'mail', '${JSON.stringify(mail)}', 1, 1, null)`);
  await asRoot("site.retry", {});
  expect((await failure()).error).toContain("is no mail address");
  expect(smtp.got).toEqual([
    { to: [`olga@${DOMAIN}`], head: expect.not.stringMatching(/^Bcc/im), body: expect.stringContaining("..\nRSET") },
  ]);
  await asRoot("site.discard", { id: "1-a" });
});

test("runs op in order, even after a failure", async () => {
  rmSync("/run/homes");
  writeFile("/run/full", "", 0o644);
  await addUser("ann", "omgall", "olga");
  expect((await failure("op")).error).toBe("op homedir ended with status 3: disk full");
  rmSync("/run/full");
  await asRoot("user.modify", { name: "ann", rename: "anne" });
  await until("the mail", () => mailed("user.modify").length === 1);
  await asRoot("site.retry", {});
  await drained();
  expect(readFileSync("/run/homes", "utf8")).toBe(
    "opd create ann 20001 20000 - files.example.org:/export/homes/ann\n" +
      "opd move anne 20001 20000 files.example.org:/export/homes/ann files.example.org:/export/homes/anne\n",
  );
});

test("a flood of alerts makes two messages and no history", async () => {
  await asRoot("route.create", { name: "password.failed", targets: ["olga"] });
  const before = await history();
  await asRoot("site.alert", { event: "password.failed", text: "first\nforged" });
  await drained();
  for (let count = 0; count < 105; count++) await asRoot("site.alert", { event: "password.failed", text: "again" });
  expect(await outbox()).toHaveLength(1);
  await asRoot("site.retry", {});
  await drained();
  const [first, rest] = mailed("password.failed");
  expect(first?.body).toContain("first\\x0aforged");
  expect([rest?.head.includes("105 alerts"), rest?.body.match(/again/g)?.length]).toEqual([true, 100]);
  expect(await history()).toEqual(before);
  const { revision } = await asRoot("shell.create", { name: "/bin/e" });
  expect(revision).toBe(Math.max(...before.map((one) => one.revision)) + 1);
});
