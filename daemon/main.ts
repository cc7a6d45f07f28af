#!/usr/bin/env node
import { messageOf } from "./system/errors.ts";

try {
  // The daemon loads no command-line library, and none of the tools.
  if (process.argv.length === 3 && process.argv[2] === "serve") await (await import("./root/server/serve.ts")).serve();
  else await (await import("./admin/program.ts")).runProgram();
} catch (error) {
  console.error(`opd: ${messageOf(error)}`);
  process.exit(1);
}
