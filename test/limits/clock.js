// Loaded into the daemon ahead of its own code, so that a trial need not wait for hours or make 100,000 calls.
// At SIGUSR2 its clocks jump by the seconds in CLOCK_FILE, and the timers that are then due go off. A long timer goes
// off only so, and a busy machine therefore cannot make a trial miss a deadline.
import { readFileSync, rmSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import os from "node:os";
import { LIMITS } from "../../dist/daemon/system/limits.js";

LIMITS.pagsPerUserPerDay /= 1000;

let skipped = 0;
for (const [clock, name, unit] of [
  [Date, "now", 1],
  [performance, "now", 1],
  [os, "uptime", 1000],
]) {
  const real = clock[name].bind(clock);
  clock[name] = () => real() + skipped / unit;
}
syncBuiltinESMExports();

const timers = new Map();
const { setTimeout: set, clearTimeout: clear } = globalThis;
globalThis.clearTimeout = (timer) => {
  timers.delete(timer);
  clear(timer);
};
globalThis.setTimeout = (action, ms, ...args) => {
  const fire = () => {
    clearTimeout(timer);
    action(...args);
  };
  const timer = set(fire, ms < 5000 ? ms : 2 ** 31 - 1);
  timers.set(timer, { due: skipped + ms, fire });
  return timer;
};

process.on("SIGUSR2", () => {
  skipped += 1000 * Number(readFileSync(process.env.CLOCK_FILE, "utf8"));
  for (const [timer, { due, fire }] of [...timers]) if (due <= skipped && timers.has(timer)) fire();
  rmSync(process.env.CLOCK_FILE);
});
