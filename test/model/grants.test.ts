// The quick run of the model in test/model/. `npm run fuzz` has the long one.
import { afterAll, expect, test } from "vitest";
import { OPERATIONS } from "../../dist/daemon/directory/operations.js";
import { LEFT_OUT, RECIPES } from "./generate/next-step.ts";
import { SLOW_PROMISE } from "./promises/all.ts";
import { describeFailure, shrunk } from "./shrink.ts";
import { clearStage } from "./stage.ts";
import { trial } from "./trial.ts";

const SEED = 1;
const STEPS = 260;
const SHRINK_SECONDS = 40;

afterAll(clearStage);

test("each of the directory's operations is generated, or left out for a reason", () => {
  expect([...Object.keys(RECIPES), ...Object.keys(LEFT_OUT)].toSorted()).toEqual(Object.keys(OPERATIONS).toSorted());
});

test("random steps give nobody a right, and take none from a bystander", async () => {
  const { changes, failures } = await trial(SEED, STEPS, SLOW_PROMISE);
  if (failures[0]) expect.fail(describeFailure(SEED, await shrunk(failures[0], SHRINK_SECONDS)));
  const byOthers = changes.filter((step) => step.kind === "call" && !["root", "ada"].includes(step.actor));
  expect(byOthers.length, "changes by owners, creators, delegates and members").toBeGreaterThan(STEPS / 15);
});
