import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { request as plainRequest, type RequestOptions } from "node:http";
import { request as tlsRequest } from "node:https";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { addUser, gidOf, removeUser, uidOf } from "../host/accounts.ts";
import { writeFile } from "../host/files.ts";
import { allGroups, newName } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { passwordOf, usePasswords } from "../host/passwords.ts";
import { frame, opRequest, RawClient } from "../host/raw-client.ts";
import { run, start } from "../host/run.ts";
import { until } from "../host/until.ts";
import { useDirectory } from "../host/use-directory.ts";
import { addWebAccount, linkFor, openLink, signIn, startWeb, WEB_URL, type Web } from "../host/web.ts";

const { daemon, syslog, ...directory } = useDirectory();
// With no users, it only puts the usual PAM stack back.
usePasswords();

const [CERT, KEY] = ["/tmp/cert.pem", "/tmp/key.pem"];
const TLS = ["--tls-cert", CERT, "--tls-key", KEY];
const TLS_URL = "https://127.0.0.1:8640";
const PROXY_SOCKET = "/run/web.sock";
const BEHIND_PROXY = ["--listen", PROXY_SOCKET, "--url", "https://groups.example"];
const TRUSTING = '[web]\nuser_header = "X-Remote-User"\n';

beforeAll(() => {
  const kind = "req -x509 -newkey ed25519 -nodes -subj /CN=opd -addext subjectAltName=IP:127.0.0.1".split(" ");
  execFileSync("openssl", [...kind, "-out", CERT, "-keyout", KEY], { stdio: "pipe" });
});

let shared: { options: string; web: Web } | undefined;

async function stopShared(): Promise<void> {
  await shared?.web.stop();
  shared = undefined;
}
afterAll(stopShared);

/** A page with these options, which is kept for the next test that wants the same. */
async function usePage(options: string[] = []): Promise<Web> {
  if (shared?.options !== String(options)) await stopShared();
  addWebAccount();
  shared ??= { options: String(options), web: await startWeb(options) };
  return shared.web;
}

/** For a test that stops the page or the daemon. */
async function startPage(options: string[] = []): Promise<Web> {
  await stopShared();
  const web = await startWeb(options);
  onTestFinished(web.stop);
  return web;
}

async function restartWith(settings: string): Promise<void> {
  await stopShared();
  await directory.restartWith(settings);
}

/** Unlike fetch, it can set Host, trust one certificate and use a Unix socket. */
function send(url: string, options: RequestOptions = {}, form?: Record<string, string>) {
  const request = url.startsWith("https:") ? tlsRequest : plainRequest;
  const all = { method: form ? "POST" : "GET", ca: readFileSync(CERT), agent: false, ...options };
  return new Promise<{ status?: number; cookie?: string; location?: string; body: string }>((resolve, reject) => {
    request(url, all, async (response) => {
      const { location, "set-cookie": cookies } = response.headers;
      resolve({ status: response.statusCode, cookie: cookies?.[0], location, body: await text(response) });
    })
      .on("error", reject)
      .end(form && String(new URLSearchParams(form)));
  });
}

/** The value of the daemon's result, or the words of its refusal. */
async function askAs(user: string, request: object): Promise<unknown> {
  const client = await RawClient.connect(user);
  await client.send(frame({ version: 1, ...request }));
  let reply = await client.receive();
  if (reply.kind === "challenge") {
    await client.send(frame({ kind: "answer", nonce: reply.nonce }));
    reply = await client.receive();
  }
  return "value" in reply ? reply.value : `${reply.kind}: ${reply.stderr}`;
}

const NO_SESSION = { status: 401, cookie: undefined };
const tokenOf = ({ cookie }: { cookie: string }) => cookie.replace("opd=", "");

describe("the page's process", () => {
  test("gives up root for opd-web, with no other group", async () => {
    const status = readFileSync(`/proc/${(await startPage()).pid}/status`, "utf8");
    expect(status).toMatch(new RegExp(`^Uid:(\t${uidOf("opd-web")}){4}\nGid:(\t${gidOf("opd-web")}){4}$`, "m"));
    expect(status).toMatch(/^Groups:\s*$/m);
    expect(status).toMatch(/^CapPrm:\t0+$/m);
  });

  test("works when confined as its unit starts it", async () => {
    addWebAccount();
    const through = ["setpriv", "--no-new-privs", "--bounding-set=-all,+setuid,+setgid"];
    const web = start("opd-web", ["opd", "web"], { through });
    onTestFinished(async () => void (web.process.kill() && (await web.done)));
    await web.printed(/the web page is at/, "stderr");
    expect((await (await signIn("alice")).get("/")).status).toBe(200);
  });

  test("outlives a daemon that stops or is killed, and everyone signs in again", async () => {
    await startPage();
    let session = await signIn("alice");
    for (const signal of ["SIGTERM", "SIGKILL"] as const) {
      await daemon.stop(signal);
      expect((await session.get("/")).status).toBe(503);
      await daemon.start();
      const link = await until("a link", () => linkFor("alice").catch(() => undefined));
      expect((await session.get("/")).status).toBe(401);
      session = await openLink(link);
      expect((await session.get("/")).status).toBe(200);
    }
  });

  test("explains a certificate that it cannot read", async () => {
    addWebAccount();
    expect(await refused("root", ["opd", "web", "--tls-cert", "/tmp/absent", "--tls-key", KEY])).toContain(
      "no such file",
    );
  });

  test("needs its account, and is not for other users to start", async () => {
    expect(await refused("root", ["opd", "web"])).toContain("opd setup");
    addWebAccount();
    expect(await refused("bob", ["opd", "web"])).toContain("start it as root");
  });
});

describe("a link", () => {
  test("works once, for its own user, and gives a careful cookie", async () => {
    await usePage();
    const link = await linkFor("alice");
    expect((await send(link, { method: "HEAD" })).cookie).toBeUndefined();
    const { location = "", cookie = "" } = await send(link);
    const [pair = "", ...attributes] = cookie.split("; ");
    expect(location).toMatch(/^\/s\/[\w-]{32}\/$/);
    expect(attributes.toSorted()).toEqual(["HttpOnly", `Path=${location}`, "SameSite=Lax"]);
    expect((await send(WEB_URL + location, { headers: { cookie: pair } })).body).toContain("<span>alice</span>");
    expect(await send(link)).toMatchObject(NO_SESSION);
    expect(await send(`${WEB_URL}/link/${tokenOf({ cookie: pair })}`)).toMatchObject(NO_SESSION);
    await syslog.record("logged-in", "alice", "link");
    for (const secret of [link, pair]) expect(syslog.records(secret.slice(-43))).toEqual([]);
  });

  test("leads to the page that was asked for, which is always one of the new session's", async () => {
    await usePage();
    const theirs = await signIn("root");
    const landing = async (cookie = "") => (await send(await linkFor("root"), { headers: { cookie } })).location;
    for (const address of [theirs.base, `${WEB_URL}/go`]) {
      const { cookie } = await send(`${address}/groups/a%20b?q=c`);
      expect(await landing(cookie?.split(";")[0])).toMatch(/^\/s\/[\w-]{32}\/groups\/a%20b\?q=c$/);
    }
    for (const goal of ["//other.example/", "/../../link/x", "/%252e%252e/", "\\..\\..", "/a%0D%0Ab"])
      expect(new URL((await landing(`opd-goal=${goal}`)) ?? "", WEB_URL).href).toMatch(
        RegExp(`^${WEB_URL}/s/[\\w-]{32}/`),
      );
  });

  test("is not given while the page is down, even if another user listens at its port", async () => {
    await usePage();
    await stopShared();
    const listen = 'require("net").createServer().listen(8640, "127.0.0.1", () => console.log("up"))';
    const squatter = start("mallory", ["node", "-e", listen]);
    onTestFinished(async () => void (squatter.process.kill() && (await squatter.done)));
    await squatter.printed(/up/);
    const attend = { kind: "web", action: "attend", url: WEB_URL, isSocket: false };
    expect(await askAs("mallory", attend)).toContain("only the account opd-web");
    expect(await refused("root", ["opd", "web"])).toContain("already in use");
    expect(await refused("alice", ["grpadmin", "web"])).toContain("not running");
  });
});

describe("a session", () => {
  test("ends with the page, and so does an unused link", async () => {
    const web = await usePage();
    const [session, link] = [await signIn("alice"), await linkFor("alice")];
    web.process.kill("SIGKILL");
    await stopShared();
    await usePage();
    expect((await send(`${session.base}/`, { headers: { cookie: session.cookie } })).status).toBe(401);
    expect(await send(link)).toMatchObject(NO_SESSION);
  });

  test("ends with signing out, with `pag logout USER` and with the account, and nobody else's does", async () => {
    await usePage();
    const [first, second, bob, olive] = await Promise.all(["alice", "alice", "bob", "olive"].map(signIn));
    const statuses = () => Promise.all([first, second, bob, olive].map(async (one) => (await one.get("/")).status));
    await first.post("/sign-out");
    await refused("mallory", ["pag", "logout", "alice"]);
    expect(await statuses()).toEqual([401, 200, 200, 200]);

    const link = await linkFor("alice");
    await succeeds("root", ["pag", "logout", "alice"]);
    expect(await statuses()).toEqual([401, 401, 200, 200]);
    expect(await send(link)).toMatchObject(NO_SESSION);

    const uid = uidOf("bob");
    removeUser("bob");
    expect(await statuses()).toEqual([401, 401, 401, 200]);
    addUser("bob", uid);
    addUser("olive", 7099);
    expect(await statuses()).toEqual([401, 401, 401, 401]);
  });

  test("rule 1: has a token that counts only from opd-web, and only for the directory", async () => {
    await usePage();
    const token = tokenOf(await signIn("root"));
    const whoami = { kind: "directory", operation: "site.whoami", input: {} };
    expect(await askAs("opd-web", { ...whoami, token })).toMatchObject({ name: "root" });
    for (const user of ["mallory", "root"])
      expect(await askAs(user, { ...whoami, token })).toContain("only the account opd-web");
    for (const request of [whoami, { kind: "web", action: "mnemonics" }])
      expect(await askAs("opd-web", { ...request, token: "" })).toContain("signed out");
    // The policy lets anyone run this.
    for (const request of [{ ...opRequest("root", "true"), token }, whoami, { kind: "web", action: "link" }])
      expect(await askAs("opd-web", request)).toContain("acts only for people");
  });

  test("from a link cannot use gash where that needs a password", async () => {
    await restartWith("[gash]\nrequire_token = true\n");
    await startPage();
    const session = await signIn("alice");
    expect((await session.get("/")).status).toBe(200);
    const request = { kind: "directory", operation: "user.hash", input: { name: "bob" }, token: tokenOf(session) };
    expect(await askAs("opd-web", request)).toContain("needs your password");
  });
});

describe("every request", () => {
  test("needs the session's own path, cookie and check, and this page's Origin and Host", async () => {
    await usePage();
    const [root, other] = [await signIn("root"), await signIn("root")];
    const group = newName();
    const attempts = [
      await root.post("/groups", { group }, { cookie: "" }),
      await root.post("/groups", { group }, { cookie: other.cookie }),
      await root.post("/groups", { group, check: "" }),
      await root.post("/groups", { group, check: other.check }),
      await root.post("/groups", { group }, { origin: "http://127.0.0.1:8641" }),
      await root.post("/groups", { group }, { origin: "null" }),
      await send(
        `${root.base}/groups`,
        { headers: { host: "other.example:8640", cookie: root.cookie } },
        { group, check: root.check },
      ),
    ];
    expect(attempts.map(({ status }) => status)).toEqual([401, 401, 403, 403, 403, 403, 421]);
    expect(await allGroups()).not.toContain(group);

    // A server at another port can plant a cookie for `/`, which browsers send after ours.
    const headers = { origin: WEB_URL, cookie: `${root.cookie}; opd=planted` };
    expect((await root.post("/groups", { group }, headers)).status).toBe(303);
    expect(await allGroups()).toContain(group);
  });

  test("is answered with a strict content security policy, and is limited in size", async () => {
    await usePage();
    const session = await signIn("alice");
    for (const { headers } of [await session.get("/"), await fetch(WEB_URL), await fetch(`${WEB_URL}/absent`)]) {
      expect(Object.fromEntries(headers)).toMatchObject({
        "content-security-policy":
          "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
        "referrer-policy": "same-origin",
        "x-content-type-options": "nosniff",
        "cache-control": "no-store",
      });
    }
    const announced = { headers: { "content-length": 3 << 20 } };
    expect((await send(`${WEB_URL}/sign-in`, announced, {})).status).toBe(413);
  });

  test("that is given up half way leaves no stack trace in the log", async () => {
    const web = await usePage();
    for (const headers of [{ "content-length": 100 }, { "transfer-encoding": "chunked" }]) {
      const request = plainRequest(`${WEB_URL}/sign-in`, { method: "POST", headers }).on("error", () => {});
      request.write("user=a");
      // By each answer, the page has dealt with what was sent before.
      await send(WEB_URL);
      request.destroy();
      await send(WEB_URL);
    }
    await stopShared();
    expect((await web.done).stderr).toMatch(/^opd: the web page is at .*\n$/);
  });
});

describe("a password", () => {
  usePasswords("root", "alice", "bob", "olive", "opd");
  const tryAs = (user: string, password = passwordOf(user), url = TLS_URL) =>
    send(`${url}/sign-in`, {}, { user, password });

  test("is neither asked for nor taken without TLS", async () => {
    await usePage();
    expect((await send(WEB_URL)).body).not.toContain('type="password"');
    expect(await tryAs("alice", passwordOf("alice"), WEB_URL)).toMatchObject(NO_SESSION);
  });

  test("signs a person in, never root or a system account, and is never logged", async () => {
    const web = await usePage(TLS);
    expect((await send(TLS_URL)).body).toContain('type="password"');
    const wrong = await tryAs("alice", "wrong secret");
    expect(wrong).toMatchObject(NO_SESSION);
    for (const user of ["root", "opd", "nobody-here", "misplacedsecret"]) expect(await tryAs(user)).toEqual(wrong);
    for (const odd of ["", "secret\0", "secret".repeat(200)])
      expect(await tryAs("olive", odd)).toMatchObject(NO_SESSION);

    const { location, cookie = "" } = await tryAs("alice");
    expect(cookie).toContain("; Secure");
    const home = await send(TLS_URL + location, { headers: { cookie: cookie.split(";")[0] } });
    expect(home.body).toContain("<span>alice</span>");
    await syslog.record("authentication-failed", "alice");
    await syslog.record("logged-in", "alice", "password");
    expect([...syslog.records(), web.output.stderr, daemon.stderr].join("\n")).not.toContain("secret");
  });

  test("can be guessed only three times in a burst, which holds up no other name", async () => {
    await usePage(TLS);
    const burst = await Promise.all([1, 2, 3, 4, 5, 6].map((guess) => tryAs("bob", `guess ${guess}`)));
    expect(burst.filter(({ body }) => /too many/i.test(body))).toHaveLength(3);
    expect(await tryAs("bob")).toMatchObject(NO_SESSION);
    const sent = await send(
      `${TLS_URL}/sign-in`,
      {},
      { user: "alice", password: passwordOf("alice"), goal: "/groups" },
    );
    expect(sent.location).toMatch(/^\/s\/[\w-]{32}\/groups$/);
  });

  test.each([
    ["asks for nothing", "auth required pam_permit.so\naccount required pam_permit.so\n"],
    ["bars the account", "auth required pam_unix.so nodelay\naccount required pam_deny.so\n"],
  ])("does not count when PAM %s", async (_, stack) => {
    await usePage(TLS);
    writeFile("/etc/pam.d/op", stack);
    expect((await tryAs("alice")).body).toContain("password is wrong");
  });
});

describe("a proxy's user header", () => {
  const viaProxy = (user: string, path = "/", cookie = "") =>
    send(`http://groups.example${path}`, { socketPath: PROXY_SOCKET, headers: { "X-Remote-User": user, cookie } });
  const vouch = { kind: "web", action: "vouch", user: "alice" };

  test("is ignored without the setting", async () => {
    await usePage(BEHIND_PROXY);
    expect(await viaProxy("alice")).toMatchObject({ status: 200, cookie: undefined });
    expect(await askAs("opd-web", vouch)).toContain("user_header");
  });

  test("still arrives after a second page was started by mistake", async () => {
    await usePage(BEHIND_PROXY);
    expect((await run("root", ["opd", "web", ...BEHIND_PROXY])).stderr).toContain("already in use");
    expect(await refused("root", ["opd", "web"])).toContain("running already");
    expect((await viaProxy("alice")).status).toBe(200);
  });

  test("is ignored over TCP, and signs a person in over a socket that only the group opd-web can use", async () => {
    await restartWith(TRUSTING);
    const overTcp = await startPage();
    const answer = await send(WEB_URL, { headers: { "X-Remote-User": "alice" } });
    expect(answer).toMatchObject({ status: 200, cookie: undefined });
    expect(await askAs("opd-web", vouch)).toContain("Unix socket");
    await overTcp.stop();

    await startPage(BEHIND_PROXY);
    const { gid, mode } = statSync(PROXY_SOCKET);
    expect([gid, mode & 0o777]).toEqual([gidOf("opd-web"), 0o660]);
    const { location, cookie = "" } = await viaProxy("alice");
    const [pair] = cookie.split(";");
    expect((await viaProxy("alice", location, pair)).body).toContain("<span>alice</span>");
    expect(await viaProxy("bob", location, pair)).toMatchObject({ status: 303, location: "/" });
    expect((await viaProxy("bob", "/go/groups?q=x")).location).toMatch(/^\/s\/[\w-]{32}\/groups\?q=x$/);
    for (const user of ["root", "opd", "nobody-here", "alice, bob"])
      expect(await viaProxy(user)).toMatchObject(NO_SESSION);
    expect(await askAs("mallory", vouch)).toContain("only the account opd-web");
  });
});
