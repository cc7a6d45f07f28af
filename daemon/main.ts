#!/usr/bin/env node
import type { Servers } from "./admin/program.ts";
import { messageOf } from "./system/errors.ts";

/** The Makefile joins the daemon's modules, since loading them one by one takes a third of its start. */
const DAEMON = new URL("./bundle/serve.js", import.meta.url);

const servers: Servers = {
  daemon: async () => {
    const { serve }: typeof import("./root/server/serve.ts") = await import(DAEMON.href);
    await serve();
  },
  web: async (options) => (await import("../client/web/serve.ts")).serveWeb(options),
};

try {
  // The daemon loads no command-line library, and none of the tools.
  if (process.argv.length === 3 && process.argv[2] === "serve") await servers.daemon();
  else await (await import("./admin/program.ts")).runProgram(servers);
} catch (error) {
  console.error(`opd: ${messageOf(error)}`);
  process.exit(1);
}
