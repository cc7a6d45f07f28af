// `opd web`: takes the address, gives up root, and only then tells the daemon that links may be given out.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, lstatSync, readFileSync, rmSync } from "node:fs";
import { createServer, type Server } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { userInfo } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { getRequestListener } from "@hono/node-server";
import { call, OpdError } from "../../daemon/wire/call.ts";
import { WEB_ACCOUNT, type WebRequest } from "../../daemon/wire/web.ts";
import { causeOf } from "../cli/failure.ts";
import { createApp, type Place } from "./app.ts";

export interface WebOptions {
  readonly listen: string;
  readonly url?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

const RETRY_MS = 500;

export async function serveWeb(options: WebOptions): Promise<void> {
  // Without a listener, SIGUSR1 opens Node's debugger to every local user.
  process.on("SIGUSR1", () => {});
  const account = webAccount();
  const isSocket = options.listen.startsWith("/");
  const place: Place = { url: publicUrl(options, isSocket), userHeader: null };
  const server = makeServer(options).on("request", getRequestListener(createApp(place).fetch));
  await bind(server, options.listen, account);
  if (process.getuid?.() === 0) {
    process.setgroups?.([]);
    process.setgid?.(account.gid);
    process.setuid?.(account.uid);
  }
  await attend(place, isSocket);
}

interface Account {
  readonly uid: number;
  readonly gid: number;
}

function webAccount(): Account {
  if (process.getuid?.() !== 0) {
    if (userInfo().username === WEB_ACCOUNT) return userInfo();
    throw new Error(`the web page runs as ${WEB_ACCOUNT}; start it as root, or with \`systemctl start opd-web\``);
  }
  try {
    const [, , uid, gid] = execFileSync("/usr/bin/getent", ["passwd", WEB_ACCOUNT], { encoding: "utf8" })
      .split(":")
      .map(Number);
    if (uid && gid) return { uid, gid };
  } catch {
    // As below.
  }
  throw new Error(`there is no account ${WEB_ACCOUNT}; \`opd setup\` creates it`);
}

function publicUrl({ listen, url, tlsCert }: WebOptions, isSocket: boolean): URL {
  if (isSocket && !url) throw new Error("with a Unix socket, give the proxy's address with --url");
  const own = `${tlsCert ? "https" : "http"}://${listen}`;
  if (!isSocket && !(/:\d+$/.test(listen) && URL.canParse(own)))
    throw new Error("write --listen as ADDRESS:PORT, or as the path of a socket");
  const isLoopback = !isSocket && /^(127\.[\d.]+|\[::1\])$/.test(new URL(own).hostname);
  // With a name such as localhost, someone else could hold the same port at its other address.
  if (!isSocket && !tlsCert && !isLoopback)
    throw new Error("without TLS, listen only at 127.0.0.1 or [::1]; give --tls-cert and --tls-key");
  const parsed = URL.canParse(url ?? own) ? new URL(url ?? own) : undefined;
  if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.href !== `${parsed.origin}/`)
    throw new Error("write --url as https://HOST or https://HOST:PORT");
  if (/^(0\.0\.0\.0|\[::\])$/.test(parsed.hostname))
    throw new Error("give the address that people will open with --url");
  if (parsed.protocol === "http:" && !isSocket && parsed.origin !== new URL(own).origin)
    throw new Error("without TLS, the page's address is the one that it listens at; leave out --url");
  return parsed;
}

function makeServer({ tlsCert, tlsKey }: WebOptions): Server {
  if (!tlsCert && !tlsKey) return createServer();
  if (!tlsCert || !tlsKey) throw new Error("give both --tls-cert and --tls-key");
  try {
    return createTlsServer({ cert: readFileSync(tlsCert), key: readFileSync(tlsKey) });
  } catch (error) {
    throw new Error(`the certificate ${tlsCert} and key ${tlsKey} cannot be used: ${causeOf(error)}`);
  }
}

async function bind(server: Server, listen: string, { uid, gid }: Account): Promise<void> {
  const isSocket = listen.startsWith("/");
  process.umask(0o077);
  if (isSocket && lstatSync(listen, { throwIfNoEntry: false })?.isSocket()) rmSync(listen);
  const at = listen.lastIndexOf(":");
  server.listen(
    isSocket
      ? { path: listen }
      : { host: listen.slice(0, at).replace(/^\[|\]$/g, ""), port: Number(listen.slice(at + 1)) },
  );
  await once(server, "listening").catch((error) =>
    Promise.reject(new Error(`cannot listen at ${listen}: ${causeOf(error)}`)),
  );
  if (!isSocket) return;
  // Whoever can connect can send a user header, so the proxy's account is put in this group.
  chownSync(listen, uid, gid);
  chmodSync(listen, 0o660);
}

/** Never settles, unless the daemon refuses. When the daemon restarts, everyone signs in again. */
async function attend(place: Place, isSocket: boolean): Promise<void> {
  const request: WebRequest = { kind: "web", action: "attend", url: place.url.origin, isSocket };
  for (let said = ""; ; await sleep(RETRY_MS)) {
    const say = (text: string): void => {
      if (text !== said) console.error(`opd: ${text}`);
      said = text;
    };
    await call(request, {
      onAttending({ userHeader }) {
        place.userHeader = userHeader;
        say(`the web page is at ${place.url.origin}; \`grpadmin web\` signs you in`);
      },
    }).catch((error) => {
      if (!(error instanceof OpdError) || error.code === "refused") throw error;
      say("waiting for the daemon");
    });
  }
}
