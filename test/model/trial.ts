// A trial is a run of random steps from the opening world, with every promise checked after each.
import { seeded } from "../fuzz/mutate.ts";
import { nextStep } from "./generate/next-step.ts";
import { play } from "./play.ts";
import { PROMISES } from "./promises/all.ts";
import type { Move } from "./promises/move.ts";
import { openingWorld } from "./stage.ts";
import type { Step } from "./step.ts";

export interface Failure {
  promise: string;
  what: string;
  /** The last one breaks the promise. */
  steps: Step[];
}

async function breachOf(promise: string, move: Move): Promise<string | undefined> {
  for await (const what of PROMISES[promise]?.(move) ?? []) return what;
  return undefined;
}

/** Gives the steps that changed something, and the first failure of each promise. */
export async function trial(
  seed: number,
  length: number,
  leftOut?: string,
): Promise<{ changes: Step[]; failures: Failure[] }> {
  // Spread out, since neighbouring seeds start with much the same numbers.
  const random = seeded(Math.imul(seed, 0x9e3779b1));
  const [changes, failures]: [Step[], Failure[]] = [[], []];
  const promises = Object.keys(PROMISES).filter((one) => one !== leftOut);
  let world = await openingWorld();
  for (let count = 0; count < length; count++) {
    const step = nextStep(random, world);
    const move = await play(world, step);
    for (const promise of promises.filter((one) => !failures.some((known) => known.promise === one))) {
      const what = await breachOf(promise, move);
      if (what) failures.push({ promise, what, steps: [...changes, step] });
    }
    if (move.after !== world) changes.push(step);
    world = move.after;
  }
  return { changes, failures };
}

/** Plays these steps from the opening world, as far as the first that breaks the promise. */
export async function replay(promise: string, steps: Step[]): Promise<Failure | undefined> {
  const played: Step[] = [];
  let world = await openingWorld();
  for (const step of steps) {
    const move = await play(world, step);
    const what = await breachOf(promise, move);
    if (what) return { promise, what, steps: [...played, step] };
    if (move.after !== world) played.push(step);
    world = move.after;
  }
  return undefined;
}
