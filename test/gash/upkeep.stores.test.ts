import { readFileSync, rmSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";
import Database from "better-sqlite3";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { asRoot, STORE } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { DOMAIN, recordOf, refusal, smallSite } from "../host/gash.ts";
import { addressOf, pgTool, type Role, withDatabase } from "../host/postgres.ts";
import { run } from "../host/run.ts";
import { SiteHost } from "../host/site.ts";
import { until } from "../host/until.ts";
import { useDirectory } from "../host/use-directory.ts";

const ON_POSTGRES = process.env.OPD_TEST_STORE === "postgresql";
const PORT = 2525;
const SETTINGS = `[gash]\nsmtp = "smtp://localhost:${PORT}"\n`;
const POLICY = "homedir /bin/sh /run/homedir.sh $*; users=opd confined=allow\n";

const smtp = {
  got: [] as { to: string[]; head: string; body: string }[],
  unknown: new Set<string>(),
  isDown: false,
  lacksCertificate: false,
  /** While there is a list, callers wait in it for their greeting. */
  held: undefined as Socket[] | undefined,
};

const listener = createServer((socket) => {
  const say = (line: string) => void socket.write(`${line}\r\n`);
  let [to, data]: [string[], string[] | undefined] = [[], undefined];
  createInterface({ input: socket, crlfDelay: Infinity })
    .on("error", () => {})
    .on("line", (line) => {
      const recipient = /^RCPT TO:<(.*)>/.exec(line)?.[1];
      if (data && line !== ".") return void data.push(line);
      if (data) {
        const blank = data.indexOf("");
        const body = data.slice(blank + 1).join("\n");
        smtp.got.push({ to, head: data.slice(0, blank).join("\n"), body: body.replaceAll("=\n", "") });
        [to, data] = [[], undefined];
      } else if (smtp.lacksCertificate && /^(EHLO|STARTTLS)/.test(line)) {
        return say(line === "STARTTLS" ? "454 no certificate" : "250-hello\r\n250 STARTTLS");
      } else if (line === "DATA") {
        data = [];
        return say("354 go on");
      } else if (recipient && smtp.unknown.has(recipient)) return say("550 no such user");
      else if (recipient) to.push(recipient);
      say("250 ok");
    });
  if (smtp.held) smtp.held.push(socket);
  else say(smtp.isDown ? "421 closed for repairs" : "220 hello");
});
beforeAll(() => new Promise<void>((resolve) => listener.listen(PORT, "127.0.0.1", resolve)));
afterAll(() => void listener.close());

function release(): void {
  for (const socket of smtp.held ?? []) socket.write("220 hello\r\n");
  smtp.held = undefined;
}

/** Behind the directory's back, and with its constraints off. */
function tamper(statements: string): void {
  if (ON_POSTGRES) {
    pgTool("psql", ["-qX", "-v", "ON_ERROR_STOP=1", "opd"], `set session_replication_role = replica; ${statements}`);
    return;
  }
  new Database(STORE).exec(`pragma foreign_keys = off; ${statements}`).close();
}

const outbox = async () => (await asRoot("site.pending", {})).outbox ?? [];
const drained = () => until("an empty outbox", async () => (await outbox()).length === 0);
const failure = (kind = "mail") =>
  until("a failure", async () => (await outbox()).find((one) => one.kind === kind && one.error));
const mailed = (event: string) => smtp.got.filter(({ head }) => head.includes(`Subject: [${event}]`));
const history = () => asRoot("history", {});
const addUser = (name: string, group = "omgall", as?: string) =>
  asRoot("user.create", { name, group, fullName: name, as });
const names = (list: readonly { name: string }[]) => list.map(({ name }) => name);

function useSmallSite(settings = SETTINGS) {
  const host = useDirectory({ policy: POLICY, settings });
  let isMade = false;
  beforeEach(async () => {
    release();
    smtp.isDown = false;
    smtp.lacksCertificate = false;
    smtp.unknown.clear();
    writeFile(
      "/run/homedir.sh",
      'test ! -e /run/full || { echo disk full >&2; exit 3; }; echo "$OP_USER $*" >>/run/homes',
      0o644,
    );
    if (!isMade) await smallSite();
    isMade = true;
    await drained();
    smtp.got.length = 0;
  });
  return host;
}

describe("the outbox", () => {
  const { restartWith } = useSmallSite(`${SETTINGS}home_mnemonic = "homedir"\n`);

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
});

describe("nightly", () => {
  useSmallSite();

  test("mails a report on a quiet night, and adds no history", async () => {
    expect((await asRoot("site.nightly", {})).notes.join()).toContain("mailed to nobody");
    await asRoot("route.create", { name: "site.nightly", targets: ["root"] });
    const before = await history();
    await asRoot("site.nightly", { dryRun: true });
    const report = "nothing was due\n0 errors, 0 warnings";
    expect(await run("root", ["gash", "nightly", "--if-writer"])).toMatchObject({ status: 0, stdout: `${report}\n` });
    await drained();
    expect(mailed("site.nightly")).toMatchObject([{ to: [`root@${DOMAIN}`], body: report }]);
    expect(await history()).toEqual(before);
  });

  test("removes what is due once, users before their groups", async () => {
    await asRoot("group.create", { name: "old" });
    await asRoot("netgroup.create", { name: "old-u" });
    await addUser("gone", "old");
    await addUser("later", "omgall", "olga");
    await asRoot("netgroup.inactivate", { name: "old-u", days: 0 });
    await asRoot("user.inactivate", { name: "gone", days: 0 });
    await asRoot("group.inactivate", { name: "old", days: 0 });
    await asRoot("user.inactivate", { name: "later", as: "olga" });
    tamper("update inactive set due = 1 where principal_id < 0");
    expect((await asRoot("site.nightly", { dryRun: true })).report).toContain("would remove user gone");
    const runs = await Promise.all([1, 2, 3].map(() => asRoot("site.nightly", {})));
    expect(runs.flatMap(({ removed, failed }) => names([...removed, ...failed]))).toEqual(["gone", "old", "old-u"]);
    expect(names(await asRoot("user.list", {}))).toEqual(["later", "olga"]);
    expect(names(await asRoot("alias.list", {}))).toEqual(["later", "olga"]);
    expect(names(await asRoot("group.list", {}))).toEqual(["omgall"]);
    await drained();
    expect(mailed("user.remove")).toHaveLength(1);
    expect(await asRoot("site.check", {})).toEqual([]);
  });

  test("reminds once a week", async () => {
    expect((await asRoot("site.nightly", {})).reminded).toEqual([]);
    tamper("update inactive set remind_at = remind_at - 22 * 86400");
    expect(names((await asRoot("site.nightly", {})).reminded)).toEqual(["later"]);
    expect((await asRoot("site.nightly", {})).reminded).toEqual([]);
    await drained();
    expect(mailed("user.remind").map(({ to }) => to)).toEqual([[`olga@${DOMAIN}`]]);
  });

  test("keeps and reports a removal that fails, and makes the others", async () => {
    for (const name of ["ban", "spare"]) {
      await asRoot("group.create", { name });
      await asRoot("group.inactivate", { name, days: 0 });
    }
    tamper("update groups set marked = 1, mandatory = 1 where id = (select id from principals where name = 'ban')");
    const { status, stdout } = await run("root", ["gash", "nightly"]);
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/^removed group spare\ncould not remove group ban: .*mandatory/),
    ]);
    expect((await run("root", ["gash", "pending"])).stdout).toMatch(/^group +ban .*mandatory.*\nuser +later /m);
  });

  test("shows administrators their own removals, and others nothing", async () => {
    expect(await asRoot("site.pending", { as: "olga" })).toMatchObject({ removals: [{ name: "later" }], outbox: null });
    const [pending, ...refused] = await Promise.all(
      [["pending", "--json"], ["nightly"], ["check"], ["retry"], ["discard", "1"]].map((words) =>
        run("alice", ["gash", ...words]),
      ),
    );
    expect(JSON.parse(pending?.stdout ?? "")).toEqual({ removals: [], outbox: null });
    for (const one of refused)
      expect(one).toMatchObject({ status: 1, stderr: expect.stringContaining("only a full administrator") });
  });

  if (ON_POSTGRES) {
    async function startHost(role: Role): Promise<SiteHost> {
      const host = new SiteHost(role, withDatabase(SETTINGS, addressOf([5432], role)));
      onTestFinished(() => host.stop());
      await host.start();
      return host;
    }

    test("two hosts remove once and mail once, and one that may only read stands by", async () => {
      const [writer, reader] = await Promise.all([startHost("writer"), startHost("reader")]);
      await asRoot("user.inactivate", { name: "later", days: 0 });
      await drained();
      smtp.held = [];
      const runs = await Promise.all([asRoot("site.nightly", {}), writer.call("site.nightly", {})]);
      expect(runs.flatMap(({ removed }) => names(removed))).toEqual(["later"]);
      await until("both couriers to call", () => smtp.held?.length === 2);
      release();
      await drained();
      expect([mailed("user.remove").length, mailed("site.nightly").length]).toEqual([1, 2]);
      expect((await reader.call("site.pending", {})).outbox).toBeNull();
      expect(await reader.run("root", ["gash", "nightly", "--if-writer"])).toMatchObject({ status: 0, stdout: "" });
    });
  }
});

describe("side effects", () => {
  useSmallSite();
  const place = { room: "A101", type: "workstation" };
  const targetsOf = async (name: string) => (await recordOf("alias", name))?.targets;
  const heardBy = async (name: string) => {
    await drained();
    return smtp.got.flatMap(({ to, body }) => (to.includes(`${name}@${DOMAIN}`) ? body : [])).join("\n");
  };

  test("root is asked for a home on a server with no manager, and when a volume moves", async () => {
    const task = "create files.example.org:/export/homes/ann";
    expect((await addUser("ann", "omgall", "olga")).notes).toContain(`a mail asks root to ${task}`);
    await asRoot("volume.modify", { name: "homes", locations: ["files:/srv/homes"] });
    expect(await heardBy("root")).toMatch(new RegExp(`${task}[\\s\\S]*copy the homes on homes`));
    expect(await heardBy("ann")).toContain("You now have a home in files.example.org:/srv/homes");
  });

  test("every spelling of a user follows a rename, and goes with the removal", async () => {
    await addUser("hal", "omgall", "olga");
    await asRoot("user.modify", { name: "hal", aliases: ["hal.lee", "hl"] });
    const strangers = ["hal@far.example", "hal@unknown.example.org", "halo@example.org"];
    const targets = [
      "hal",
      "Hal+x@EXAMPLE.org",
      "hal@files",
      "hal@files.example.org",
      "hl@example.org",
      "hal.lee@example.org",
    ];
    await asRoot("alias.create", { name: "grades", targets: [...targets, ...strangers], as: "olga" });
    await asRoot("route.create", { name: "type.create", targets: ["hal.lee", "hal@example.org"] });
    await asRoot("admin.create", { name: "bob", code: "bob", commands: [], email: "hal@files" });
    await asRoot("domain.modify", { name: DOMAIN, hostmaster: "hal@example.org" });

    const { notes } = await asRoot("user.modify", { name: "hal", rename: "hank", aliases: { remove: ["hl"] } });
    const followed = ["hank+x@EXAMPLE.org", "hank@files", "hank@files.example.org", "hank@example.org"];
    expect(await targetsOf("grades")).toEqual(["hank", ...followed, "hal.lee@example.org", ...strangers]);
    expect(notes.join("\n")).toMatch(/grades still has hal@unknown[\s\S]*also changed the alias grades/);

    await asRoot("user.inactivate", { name: "hank", days: 0 });
    const { report } = await asRoot("site.nightly", {});
    expect(report).toMatch(/alias grades: .*-hank@files[\s\S]*removed the route type.create/);
    expect(await targetsOf("grades")).toEqual(strangers);
    expect([(await recordOf("admin", "bob"))?.email, (await recordOf("domain", DOMAIN))?.hostmaster]).toEqual([
      null,
      null,
    ]);
    expect(await heardBy("olga")).toMatch(/removed the inactive user hank.\nThat also changed the alias grades/);
  });

  test("a user's aliases at a host go with them, and root hears once of a group with no owner", async () => {
    await addUser("uma", "omgall", "olga");
    await asRoot("user.modify", { name: "uma", aliases: ["u.one", "u.two", "u.three"] });
    await asRoot("alias.create", { name: "club", targets: ["u.one@files", "u.two@files", "u.three+x@files"] });
    await asRoot("user.modify", { name: "uma", aliases: { remove: ["u.two"] }, as: "olga" });
    await asRoot("user.modify", { name: "uma", aliases: { remove: ["u.three"] } });
    expect(await targetsOf("club")).toEqual(["u.one@files", "u.two@files", "uma+x@files"]);
    expect(await refusal(asRoot("user.modify", { name: "uma", aliases: { add: ["u.two"] }, as: "olga" }))).toMatch(
      /take the mail/,
    );
    await asRoot("creategrp", { group: "chess", owners: ["uma"] });
    await asRoot("user.inactivate", { name: "uma", days: 0 });
    const { report } = await asRoot("site.nightly", {});
    expect(await targetsOf("club")).toEqual(["u.two@files"]);
    expect(report.match(/.*chess.*/g)).toEqual(["also changed the group chess: owners -uma; it has no owner now"]);
    expect(await heardBy("root")).toContain("chess: owners -uma; it has no owner now");
  });

  test("a target is removed by any of its names, and addresses follow a list and the domain", async () => {
    await asRoot("user.modify", { name: "ann", aliases: ["ann.lee"] });
    await asRoot("alias.create", {
      name: "talks",
      targets: ["ann", "ann@example.org", "x@files", "grades@example.org"],
    });
    await asRoot("alias.modify", { name: "talks", targets: { remove: ["Ann.Lee", "x@files.example.org"] } });
    await asRoot("alias.modify", { name: "grades", rename: "marks" });
    expect(await targetsOf("talks")).toEqual(["marks@example.org"]);
    const { changes } = await asRoot("domain.modify", { name: DOMAIN, rename: "example.net", dryRun: true });
    expect(changes?.find(({ name }) => name === "talks")?.fields).toMatchObject([{ after: ["marks@example.net"] }]);
    expect((await asRoot("alias.inactivate", { name: "marks" })).notes.join()).toContain("no targets left");
  });

  test("a user hears that their forwarding went with a system, and no delegate can divert it", async () => {
    await asRoot("system.create", { name: "hub", ...place });
    await asRoot("user.modify", { name: "ann", email: ["box@hub", "box@later"] });
    expect(await refusal(addUser("box", "omgall", "olga"))).toMatch(/take the mail/);
    expect(await refusal(asRoot("system.create", { name: "later", ...place, as: "olga" }))).toMatch(/is forwarded/);
    await asRoot("user.modify", { name: "ann", email: ["box@hub"] });
    await asRoot("system.modify", { name: "hub", rename: "axle" });
    expect(await targetsOf("ann")).toEqual(["box@axle.example.org"]);
    expect((await asRoot("system.inactivate", { name: "axle" })).notes.join()).toContain("forwarding of ann");
    expect(await heardBy("ann")).toContain("no longer forwarded");
  });

  test("members at any depth hear that their group or netgroup will go, and not who else is in it", async () => {
    await asRoot("group.create", { name: "inner", members: ["ann"] });
    await asRoot("group.create", { name: "outer", members: ["%inner", "olga"] });
    await asRoot("netgroup.create", { name: "lab-u", members: ["ann"] });
    await asRoot("group.inactivate", { name: "outer" });
    await asRoot("netgroup.inactivate", { name: "lab-u" });
    expect(await heardBy("ann")).toMatch(
      /no longer have a place in the group outer.\nIt will be removed on[\s\S]*no longer .* lab-u/,
    );
    const { to, head } = mailed("group.inactivate").find(({ body }) => body.includes("You")) ?? {};
    expect([to, head]).toEqual([[`ann@${DOMAIN}`, `olga@${DOMAIN}`], expect.not.stringContaining("olga")]);
  });

  test("a new card keeps the interface, however it is written, and a slip is no host name", async () => {
    await asRoot("system.create", { name: "nfs", ...place, interfaces: ["192.0.2.50 nfs-b b2 020000000001"] });
    for (const [last, interfaces] of [
      ["02", { add: ["192.0.2.50 0200.0000.0002"] }],
      ["03", { add: ["nfs-b 020000-000003"] }],
      ["04", { remove: ["02:00:00:00:00:03"], add: ["02 00 00 00 00 04"] }],
      ["05", ["02-00-00-00-00-05"]],
    ] as const) {
      await asRoot("system.modify", { name: "nfs", interfaces });
      expect((await recordOf("system", "nfs.example.org"))?.interfaces).toEqual([
        {
          address: "192.0.2.50",
          name: "nfs-b.example.org",
          aliases: ["b2.example.org"],
          ether: `02:00:00:00:00:${last}`,
        },
      ]);
    }
    const create = (name: string, word: string) =>
      asRoot("system.create", { name, ...place, interfaces: [word], dryRun: true });
    for (const word of ["02-00-00-00-09", "02000000009", "O2000000009g", "02-00-00-00-00-zz", "eth0", "enp0s3", "mac"])
      expect(await refusal(create("pc", word))).toMatch(/in full/);
    for (const word of ["FF-FF-FF-FF-FF-FF", "0:0:0:0:0:0"])
      expect(await refusal(create("pc", word))).toMatch(/no card/);
    expect(await refusal(create("020000000099", "auto"))).toMatch(/Ethernet/);
    for (const word of ["eth0.example.org", "node00000001", "r1-u2-n3-b4", "db-01", "pc-10-20-30-40", "ip-10-20-30-40"])
      expect((await create("pc", word)).summary).toContain(word);
  });

  test("what a change leaves as it was draws a warning", async () => {
    await asRoot("shell.create", { name: "/bin/bash" });
    const results = [
      await asRoot("system.modify", { name: "nfs", type: "router" }),
      await asRoot("type.modify", { name: "workstation", first: 20 }),
      await asRoot("room.modify", { name: "A101", networks: ["2001:db8:1::/64"] }),
      await asRoot("shell.inactivate", { name: "/bin/bash" }),
    ];
    expect(results.map(({ notes }) => notes.join())).toEqual(
      [/out 192.0.2.50;/, /out 192.0.2.10;/, /A101 has 192.0.2.10/, /shell of ann/].map((one) =>
        expect.stringMatching(one),
      ),
    );
  });

  test("a route for no event is refused, and one that is stored can be found and removed", async () => {
    for (const name of ["user.craete", "usr.*", "system.remove", "domain.create"])
      expect(await refusal(asRoot("route.create", { name, targets: ["root"] }))).toMatch(/there is no event/);
    tamper("insert into routes values ('user.craete', 'root')");
    expect(JSON.stringify(await asRoot("site.check", {}))).toContain("no event user.craete");
    await asRoot("route.inactivate", { name: "user.craete" });
  });
});

describe("check", () => {
  useSmallSite();
  const expectLines = (text: string, severity: string, wanted: string[]) => {
    for (const one of wanted) expect(text).toMatch(new RegExp(`^${severity}: .*${one}`, "m"));
  };

  test("only warns of untidy data", async () => {
    await asRoot("alias.create", { name: "ping", targets: ["olga"] });
    await asRoot("alias.create", { name: "pong", targets: ["ping"] });
    await asRoot("alias.modify", { name: "ping", targets: ["pong"] });
    tamper(`insert into rooms values ('attic'); delete from homes; update systems set room = 'B202';
      insert into aliases values (900, 'void', 'list', 'zzz', null, null, null); insert into mail_names values ('void', 900)`);
    const { status, stdout } = await run("root", ["gash", "check"]);
    expectLines(stdout, "warning", [
      "code zzz",
      "attic has no network",
      "olga has no home",
      "void has no targets",
      "ping -> pong -> ping",
      "192.0.2.10 .* B202",
    ]);
    expect([status, stdout]).toEqual([0, expect.stringContaining("0 errors, 6 warnings")]);
  });

  test("fails on a damaged store, and so does the night's report", async () => {
    for (const name of ["nomail", "nogroup", "awake"]) await addUser(name);
    await asRoot("user.modify", { name: "awake", password: "a long enough secret" });
    await asRoot("netgroup.create", { name: "omg-u", members: ["olga"] });
    const idOf = (name: string) => `(select id from principals where name = '${name}')`;
    tamper(`delete from host_names; delete from rooms where name = 'B202'; delete from aliases where name = 'nomail';
      delete from cps where member_id = ${idOf("nogroup")}; update netgroups set type = 'system';
      insert into inactive values (901, ${idOf("awake")}, null, null, null, '', null, 0);
      update homemaps set includes = 'auto.home.lost'; update accounts set office = 'a\nb' where id = ${idOf("olga")}`);
    const { status, stdout } = await run("root", ["gash", "check"]);
    expectLines(stdout, "error", [
      "locations.host refers to files.example.org",
      "systems.room refers to B202",
      "nomail has no mail alias",
      "nogroup is not in their default group",
      "omg-u mixes",
      "awake is inactive, but has a password",
      "awake is inactive, but has the shell",
      "includes auto.home.lost",
      "olga has a line break",
    ]);
    expect(status).toBe(1);
    expect((await asRoot("site.nightly", {})).report).toContain(stdout);
  });
});
