// `opd web`: takes the address, gives up root, and only then tells the daemon that links may be given out.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { lstatSync, readFileSync, rmSync } from "node:fs";
import { createServer, type Server } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { connect } from "node:net";
import { userInfo } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { getRequestListener } from "@hono/node-server";
import { call, OpdError } from "../../daemon/wire/call.ts";
import { WEB_ACCOUNT, type WebRequest } from "../../daemon/wire/web.ts";
import { causeOf } from "../cli/failure.ts";
import { createApp } from "./app.ts";
import { type Place, publicUrl, type WebOptions } from "./place.ts";

const RETRY_MS = 500;

export async function serveWeb(options: WebOptions): Promise<void> {
  // Without a listener, SIGUSR1 opens Node's debugger to every local user.
  process.on("SIGUSR1", () => {});
  const account = webAccount();
  const isSocket = options.listen.startsWith("/");
  const place: Place = { url: publicUrl(options, isSocket), userHeader: null };
  const server = makeServer(options).on("request", getRequestListener(createApp(place).fetch));
  const isRoot = process.getuid?.() === 0;
  // The group first, so that a socket is born with it: a chown by path could be led astray.
  if (isRoot) {
    process.setgroups?.([]);
    process.setgid?.(account.gid);
  }
  await bind(server, options.listen);
  if (isRoot) process.setuid?.(account.uid);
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

function makeServer({ tlsCert, tlsKey }: WebOptions): Server {
  if (!tlsCert || !tlsKey) return createServer();
  try {
    return createTlsServer({ cert: readFileSync(tlsCert), key: readFileSync(tlsKey) });
  } catch (error) {
    throw new Error(`the certificate ${tlsCert} and key ${tlsKey} cannot be used: ${causeOf(error)}`);
  }
}

async function bind(server: Server, listen: string): Promise<void> {
  const isSocket = listen.startsWith("/");
  // Whoever can connect can send a user header, so a socket is for its owner and group alone.
  process.umask(0o117);
  if (isSocket && (await isAbandoned(listen))) rmSync(listen);
  const at = listen.lastIndexOf(":");
  server.listen(
    isSocket
      ? { path: listen }
      : { host: listen.slice(0, at).replace(/^\[|\]$/g, ""), port: Number(listen.slice(at + 1)) },
  );
  await once(server, "listening").catch((error) =>
    Promise.reject(new Error(`cannot listen at ${listen}: ${causeOf(error)}`)),
  );
}

async function isAbandoned(path: string): Promise<boolean> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return false;
  const probe = connect(path);
  const failure = await once(probe, "connect").then(
    () => undefined,
    (error: NodeJS.ErrnoException) => error.code,
  );
  probe.destroy();
  return failure === "ECONNREFUSED";
}

/** Never settles, unless the daemon refuses at the start. When the daemon restarts, everyone signs in again. */
async function attend(place: Place, isSocket: boolean): Promise<void> {
  const request: WebRequest = { kind: "web", action: "attend", url: place.url.origin, isSocket };
  let hasAttended = false;
  for (let said = ""; ; await sleep(RETRY_MS)) {
    const say = (text: string): void => {
      if (text !== said) console.error(`opd: ${text}`);
      said = text;
    };
    await call(request, {
      onAttending({ userHeader }) {
        hasAttended = true;
        place.userHeader = userHeader;
        say(`the web page is at ${place.url.origin}; \`grpadmin web\` signs you in`);
      },
    }).catch((error) => {
      if (!(error instanceof OpdError) || (error.code === "refused" && !hasAttended)) throw error;
      say(error.code === "refused" ? error.message : "waiting for the daemon");
    });
  }
}
