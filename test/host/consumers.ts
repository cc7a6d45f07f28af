// sshd and the programs that read gash's files, which test/prepare unpacks without installing them.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { onTestFinished } from "vitest";
import { run, start } from "./run.ts";

const UNPACKED = "/opt/opd-test-consumers";

/** Links them into the throwaway host's own /usr, where they look for their libraries. */
export function installConsumers(): void {
  if (!process.env.OPD_THROWAWAY_HOST) throw new Error("this is only for the throwaway host");
  if (!existsSync(`${UNPACKED}/contents`)) throw new Error(`${UNPACKED} is missing; run test/prepare test`);
  for (const [from, to] of [
    ["usr/bin", "/usr/bin"],
    ["usr/sbin", "/usr/sbin"],
    ["sbin", "/usr/sbin"],
    ["usr/lib", "/usr/lib"],
  ] as const)
    execFileSync("cp", ["-RsT", "--remove-destination", `${UNPACKED}/${from}`, to]);
}

/** What a command prints, which must succeed with no complaint. */
export async function accepted(...argv: string[]): Promise<string> {
  const { status, stdout, stderr } = await run("root", argv);
  if (status !== 0 || stderr !== "") throw new Error(`${argv.join(" ")} gave ${status}: ${stdout}${stderr}`);
  return stdout;
}

/** Runs a server until the test ends. */
export function serve(...argv: string[]) {
  const server = start("root", argv);
  onTestFinished(async () => {
    server.process.kill("SIGKILL");
    await server.done;
  });
  return server;
}
