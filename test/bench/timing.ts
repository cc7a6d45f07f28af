import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import type { Identity } from "../host/identity.ts";
import { run } from "../host/run.ts";

const DRIVER = "/run/host/bin/bench-driver";
const WARM_UP = 100;

function quantile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(fraction * values.length)] ?? Number.NaN;
}

export const median = (values: number[]) => quantile(values, 0.5);
export const percentile95 = (values: number[]) => quantile(values, 0.95);
export const percentile99 = (values: number[]) => quantile(values, 0.99);

/** Times one call from Node, which adds a few milliseconds. */
export async function timeOnce(user: string, command: string[]): Promise<number> {
  const began = performance.now();
  const { status, stderr } = await run(user, command);
  if (status !== 0) throw new Error(`${command.join(" ")}: ${stderr}`);
  return performance.now() - began;
}

/** Runs the commands in turn as a user, and gives each one's times in milliseconds. Programs need full paths. */
export async function timeCommands<Name extends string>(
  user: string,
  commands: Record<Name, string[]>,
  rounds: number,
  { warmUp = WARM_UP, onTerminal = false, ...identity }: Identity & { warmUp?: number; onTerminal?: boolean } = {},
): Promise<Record<Name, number[]>> {
  if (!existsSync(DRIVER)) {
    execFileSync("cc", ["-O2", "-Wall", "-Wextra", "-Werror", "-o", DRIVER, "/run/project/test/bench/driver.c"]);
  }
  const lines = Object.values<string[]>(commands).flatMap((command) => [...command, ";"]);
  const { status, stdout, stderr } = await run(
    user,
    [DRIVER, ...(onTerminal ? ["-t"] : []), `${warmUp + rounds}`, ...lines],
    identity,
  );
  if (status !== 0) throw new Error(stderr);
  const rows = stdout.trim().split("\n").slice(warmUp);
  const columns = Object.keys(commands).map((name, column) => [
    name,
    rows.map((row) => Number(row.split(" ")[column])),
  ]);
  return Object.fromEntries(columns);
}
