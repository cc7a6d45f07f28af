// The targets read the built code, which gets the probes, and knows where its addon is.
import assert from "node:assert";
import { encodeFrame } from "../../../dist/daemon/wire/frames.js";
import { describeProblem, type Problem } from "../../../dist/policy/text/problem.js";

/** No reader may throw, and what it says about bad input must be safe to print. */
export interface Target {
  samples: (string | Buffer)[];
  read(input: Buffer): void | Promise<void>;
}

export const bodyOf = (message: object) => encodeFrame(message).subarray(4);

export const assertPrintable = (text: string) => assert.doesNotMatch(text, /[\p{Cc}\u202e]/u);

export function checkProblems(problems: readonly Problem[]): void {
  for (const problem of problems) assertPrintable(describeProblem(problem));
}

/** For a reader that refuses by throwing. Any error of another class is a finding. */
export async function unlessRefused<T>(kind: object, read: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof Error) || error.constructor !== kind) throw error;
    return undefined;
  }
}
