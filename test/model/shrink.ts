// Makes a failure short enough to read.
import { describeStep, type Step } from "./step.ts";
import { type Failure, replay } from "./trial.ts";

const wordsOf = (text: string): string[] => text.match(/[\w-]+/g) ?? [];

const valuesIn = (value: unknown): string[] =>
  typeof value === "object" && value !== null ? Object.values(value).flatMap(valuesIn) : wordsOf(String(value));

/** The steps that name a user, group or id which the text names, and the last one. */
function naming(text: string, steps: Step[]): Step[] {
  const words = wordsOf(text);
  const namesIn = (step: Step) => valuesIn(step.kind === "call" ? step.input : { ...step, kind: [] });
  return steps.filter((step, index) => index === steps.length - 1 || namesIn(step).some((one) => words.includes(one)));
}

/** Each replay restarts the daemon, so a good guess saves much. */
async function guessed(failure: Failure): Promise<Failure> {
  const { promise, what, steps } = failure;
  const narrow = await replay(promise, naming(what, steps));
  return narrow ?? (await replay(promise, naming(`${what} ${valuesIn(steps.at(-1))}`, steps))) ?? failure;
}

/** Leaves out ever smaller runs of steps for as long as the same promise breaks, or until the time is up. */
export async function shrunk(failure: Failure, seconds: number): Promise<Failure> {
  const end = Date.now() + 1000 * seconds;
  let best = await guessed(failure);
  for (let size = Math.floor(best.steps.length / 2); size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let at = 0; at < best.steps.length - 1 && Date.now() < end; ) {
      const fewer = best.steps.toSpliced(at, Math.min(size, best.steps.length - 1 - at));
      const smaller = await replay(best.promise, fewer);
      if (smaller) best = smaller;
      else at += size;
    }
  }
  return best;
}

export function describeFailure(seed: number, { promise, what, steps }: Failure): string {
  const lines = steps.map((step) => `  ${describeStep(step)}`);
  return [`seed ${seed} breaks "${promise}": ${what}`, "after the opening in test/model/cast.ts and:", ...lines].join(
    "\n",
  );
}
