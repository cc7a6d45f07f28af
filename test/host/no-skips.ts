import type { Reporter } from "vitest/node";

/** Fails the run if any test was skipped, so that CI cannot go green by testing less. */
export const noSkips: Reporter = {
  onTestRunEnd(modules) {
    for (const test of modules.flatMap((module) => [...module.children.allTests("skipped")])) {
      console.error(`Skipped, which is a failure in CI: ${test.fullName}`);
      process.exitCode = 1;
    }
  },
};
