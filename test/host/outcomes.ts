import { expect } from "vitest";
import { run } from "./run.ts";

/** Runs a command that must succeed, and gives its standard output. */
export async function succeeds(...call: Parameters<typeof run>): Promise<string> {
  const { status, signal, stdout, stderr } = await run(...call);
  expect(status ?? signal, `${describe(call)} said ${JSON.stringify(stderr)}`).toBe(0);
  return stdout;
}

/** Runs a command that must be refused, and gives the explanation. */
export async function refused(...call: Parameters<typeof run>): Promise<string> {
  const { status, stdout, stderr } = await run(...call);
  expect({ status, stdout }, `${describe(call)} said ${JSON.stringify(stderr)}`).toEqual({ status: 1, stdout: "" });
  expect(stderr, "a refusal is explained").toMatch(/\w/);
  expect(stderr, "a refusal is not a crash").not.toMatch(/^\s+at .*:\d+/m);
  return stderr;
}

const describe = ([user, argv]: Parameters<typeof run>) => `${user}: ${argv.slice(0, 12).join(" ")}`;
