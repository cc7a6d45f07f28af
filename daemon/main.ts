#!/usr/bin/env node
import type { Servers } from "./admin/program.ts";
import { messageOf } from "./system/errors.ts";

const servers: Servers = {
  daemon: async () => (await import("./root/server/serve.ts")).serve(),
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
