import { spawn } from "node:child_process";
import { once } from "node:events";
import { builtFile } from "../../../system/programs.ts";
import type { OpCall } from "../notices.ts";
import type { Failure } from "./outbox.ts";

const KEPT_OF_ERRORS = 800;

/** As this process's own account, so the policy decides. The entry's `timeout=` is its only limit. */
export async function runOp({ args }: OpCall): Promise<Failure | undefined> {
  const op = spawn(builtFile("bin/op"), ["-n", ...args], { cwd: "/", env: {}, stdio: ["ignore", "ignore", "pipe"] });
  let errors = "";
  op.stderr.setEncoding("utf8").on("data", (text) => {
    errors = (errors + text).slice(-KEPT_OF_ERRORS);
  });
  // Something that the command leaves running may hold the pipe open.
  op.on("exit", () => setTimeout(() => op.stderr.destroy(), 1000).unref());
  const [status, signal] = await once(op, "close");
  if (status === 0) return undefined;
  return { error: `op ${args[0]} ended with ${signal ?? `status ${status}`}${errors && `: ${errors}`}` };
}
