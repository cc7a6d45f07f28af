// `npm run test:limits [WORD...]`: tries each limit of docs/reference/limits.md, and then how costs grow. Exits 1 at a failure.
import assert from "node:assert";
import { readFileSync } from "node:fs";
import { READER_GROWTH } from "./growth/readers.ts";
import { REQUEST_GROWTH } from "./growth/requests.ts";
import { startAfresh, withinCaps } from "./host.ts";
import { servesOthers, type Trial } from "./trial.ts";
import { CALLER_LIMITS } from "./trials/callers.ts";
import { DIRECTORY_LIMITS } from "./trials/directory.ts";
import { LOGIN_LIMITS } from "./trials/logins.ts";
import { POLICY_LIMITS } from "./trials/policy.ts";
import { WEB_LIMITS } from "./trials/web.ts";

const LIMITS = { ...CALLER_LIMITS, ...LOGIN_LIMITS, ...POLICY_LIMITS, ...DIRECTORY_LIMITS, ...WEB_LIMITS };

const rows = readFileSync("docs/reference/limits.md", "utf8").matchAll(/^\| (?!What \||---)(.+?) \|/gm);
const stated = [...rows].map(([, what]) => what);
assert.deepEqual(
  stated.toSorted(),
  Object.keys(LIMITS).toSorted(),
  "each row of docs/reference/limits.md needs one trial",
);

const named = (kind: string, trials: Record<string, Trial>) =>
  Object.entries(trials).map(([name, trial]) => ({ name: `${kind}: ${name}`, ...trial }));
const all = [...named("limit", LIMITS), ...named("growth", { ...REQUEST_GROWTH, ...READER_GROWTH })];
const words = process.argv.slice(2).map((word) => word.toLowerCase());
const wanted = all.filter(({ name }) => words.length === 0 || words.some((word) => name.toLowerCase().includes(word)));
if (wanted.length === 0) {
  console.error(`No trial has such a name. There are:\n${all.map(({ name }) => name).join("\n")}`);
  process.exit(2);
}

let failures = 0;
for (const { name, run, ...caps } of wanted) {
  try {
    await startAfresh();
    const outcome = await withinCaps(caps, async () => {
      const note = await run();
      await servesOthers();
      return note;
    });
    console.log(`ok      ${name} (${outcome})`);
  } catch (error) {
    failures++;
    console.log(`FAILED  ${name}\n${(error as Error).stack?.slice(0, 2000)}`);
  }
}
console.log(`${wanted.length - failures} passed, ${failures} failed`);
// The servers end with the host.
process.exit(failures > 0 ? 1 : 0);
