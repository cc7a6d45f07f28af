// Makes a failure short enough to read.
import { describeStep, type Step } from "./step.ts";
import { type Failure, replay } from "./trial.ts";

const wordsOf = (text: string): string[] => text.match(/[\w-]+/g) ?? [];

/** Each replay restarts the daemon, so a good guess saves much: the steps that name what the failure names. */
function likelyCauses({ what, steps }: Failure): Step[] {
  const last = steps.at(-1);
  const named = wordsOf(`${what} ${last?.kind === "call" ? Object.values(last.input) : ""}`);
  const valuesOf = (step: Step) => (step.kind === "call" ? JSON.stringify(step.input) : describeStep(step));
  return steps.filter((step) => step === last || wordsOf(valuesOf(step)).some((word) => named.includes(word)));
}

/** Leaves out ever smaller runs of steps for as long as the same promise breaks, or until the time is up. */
export async function shrunk(failure: Failure, seconds: number): Promise<Failure> {
  const end = Date.now() + 1000 * seconds;
  let best = (await replay(failure.promise, likelyCauses(failure))) ?? failure;
  for (let size = best.steps.length - 1; size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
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
