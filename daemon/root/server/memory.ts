// The daemon rests for most of its life, so it keeps its heap small.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const LOOK_MS = 10_000;
/** Of its time. A daemon that works for more than this is not made to pause. */
const RESTING_SHARE = 0.02;
const WORTH_COLLECTING_BYTES = 1 << 20;

export function keepMemorySmall(): void {
  // A call leaves almost nothing alive, so a larger heap would only be resident memory.
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--optimize-for-size");
  setFlagsFromString("--expose-gc");

  // V8 collects when the heap grows, so what the last calls left would stay until the next ones.
  let load = performance.eventLoopUtilization();
  let kept = 0;
  setInterval(() => {
    const isResting = performance.eventLoopUtilization(load).utilization < RESTING_SHARE;
    if (isResting && process.memoryUsage.rss() > kept + WORTH_COLLECTING_BYTES) {
      runInNewContext("gc")(); // the flag reaches only contexts that are made after it
      kept = process.memoryUsage.rss();
    }
    load = performance.eventLoopUtilization();
  }, LOOK_MS);
}
