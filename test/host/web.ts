import type * as Wire from "../../daemon/wire/call.ts";
import { addUser } from "./accounts.ts";
import { type Running, run, start } from "./run.ts";

export const WEB_URL = "http://127.0.0.1:8640";

/** `useHost` resets the accounts before each test, so a page that outlives a test needs this before the next. */
export const addWebAccount = () => addUser("opd-web", 901);

export interface Web extends Running {
  url: string;
  stop(): Promise<void>;
}

/** Starts `opd web` with these options, and waits until the daemon gives out links to it. */
export async function startWeb(options: string[] = [], user = "root"): Promise<Web> {
  addWebAccount();
  const running = start(user, ["opd", "web", ...options]);
  const [, url = ""] = await running.printed(/the web page is at (\S+);/, "stderr");
  async function stop(): Promise<void> {
    running.process.kill();
    await running.done;
  }
  return { ...running, url, stop };
}

// The built client, which knows where its addon is.
const wire: typeof Wire = await import(new URL("../../dist/daemon/wire/call.js", import.meta.url).href);

/** What `grpadmin web` prints for a user. Root's is asked for from this process, which is much quicker. */
export async function linkFor(user: string): Promise<string> {
  const request = { kind: "web", action: "link" };
  if (user === "root") return ((await wire.call(request)) as { url: string }).url;
  const { status, stdout, stderr } = await run(user, ["grpadmin", "web"]);
  if (status !== 0) throw new Error(`${user} got no link: ${stderr}`);
  return stdout.trim();
}

type Headers = Record<string, string>;

/** Someone who is signed in, without a browser. Paths are below the session's own, and redirects are not followed. */
export interface Session {
  /** The session's address, with no slash at its end. */
  base: string;
  /** As a Cookie header has it. */
  cookie: string;
  /** The hidden field of its forms. */
  check: string;
  get(path: string, headers?: Headers): Promise<Response>;
  /** Sends the right `check`, unless `fields` has another. */
  post(path: string, fields?: Record<string, string>, headers?: Headers): Promise<Response>;
}

export async function openLink(link: string): Promise<Session> {
  const landing = await fetch(link, { redirect: "manual" });
  const cookie = landing.headers.getSetCookie()[0]?.split(";")[0];
  if (!cookie) throw new Error(`the link gave ${landing.status} and no cookie: ${await landing.text()}`);
  const base = new URL(landing.headers.get("location") ?? "", link).href.replace(/\/$/, "");
  const send = (path: string, headers?: Headers, init?: RequestInit) =>
    fetch(base + path, { redirect: "manual", headers: { cookie, ...headers }, ...init });
  const check = /name="check" value="([^"]+)"/.exec(await (await send("/")).text())?.[1] ?? "";
  return {
    base,
    cookie,
    check,
    get: (path, headers) => send(path, headers),
    post: (path, fields, headers) =>
      send(path, headers, { method: "POST", body: new URLSearchParams({ check, ...fields }) }),
  };
}

export const signIn = async (user: string) => openLink(await linkFor(user));
