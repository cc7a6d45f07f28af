import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { type CommandLine, commandLine } from "../../../../policy/op/arguments.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { builtFile } from "../../../system/programs.ts";

/** As it is outside the daemon's bundle. */
const THIS_MODULE = builtFile("daemon/root/requests/op/match.js");

// Matching is linear, but in the size of the pattern as well, and a back-reference makes an argument into a pattern.
const LIGHT_BYTES = 4096;
const LIGHT_BYTES_WITH_REFERENCES = 256;
const MOST_SECONDS = 15;

/** `commandLine`, on a thread of its own if it might hold up other callers. */
export async function checkArguments(rule: Rule, args: readonly Bytes[], shell: Bytes): Promise<CommandLine> {
  const patterns = [...rule.arguments, rule.rest ?? []].flat().filter(({ literal }) => literal === undefined);
  const light = patterns.some(({ hasBackReferences }) => hasBackReferences) ? LIGHT_BYTES_WITH_REFERENCES : LIGHT_BYTES;
  const bytes = args.reduce((sum, argument) => sum + argument.length + 1, 0);
  if (patterns.length === 0 || bytes <= light) return commandLine(rule, args, { shell });

  const worker = new Worker(THIS_MODULE, { workerData: { rule, args, shell } });
  try {
    return await new Promise((resolve, reject) => {
      const tooLong = refusal(`the arguments took over ${MOST_SECONDS} seconds to check; pass fewer`);
      const timer = setTimeout(resolve, MOST_SECONDS * 1000, tooLong);
      worker.once("message", resolve).once("error", reject);
      worker.once("exit", () => clearTimeout(timer));
    });
  } finally {
    void worker.terminate();
  }
}

if (!isMainThread && workerData?.rule)
  parentPort?.postMessage(commandLine(workerData.rule, workerData.args, workerData));
