import { once } from "node:events";
import { readFileSync } from "node:fs";
import { start } from "../host/run.ts";

/** Runs one line at a time, split at blanks. `output` reads what that line printed, until the next one is run. */
export type Shell = (line: string) => Promise<{ succeeded: boolean; output(): string }>;

let shells = 0;

/** Starting each call from Node would cost more than the call. */
export function shellOf(user: string): Shell {
  const file = `/tmp/output${++shells}`;
  const loop = `while read -r line; do $line </dev/null >${file} 2>/dev/null; echo $?; done`;
  const { stdin, stdout } = start(user, ["sh", "-c", loop], { groups: [] }).process;
  return async (line) => {
    stdin.write(`${line}\n`);
    const [status] = await once(stdout, "data");
    return { succeeded: status === "0\n", output: () => readFileSync(file, "utf8") };
  };
}
