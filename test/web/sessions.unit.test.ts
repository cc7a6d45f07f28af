import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { holderOf } from "../../daemon/root/requests/web/holder.ts";
import { SignIns } from "../../daemon/root/requests/web/sign-ins.ts";

const clock = vi.hoisted(() => ({ seconds: 0 }));
vi.mock("node:os", () => ({ uptime: () => clock.seconds }));

const ANN = { name: "ann", uid: 30000, isInactive: false, passwordRevision: 7 };
const HOUR = 3600;
let page: SignIns;
let current: object | undefined;
const gash = { require_token: false };

beforeEach(() => {
  page = new SignIns(new URL("https://groups.example"), false);
  [current, gash.require_token, clock.seconds] = [ANN, false, 0];
});

function signIn(kind = "session", method = "password", account = ANN) {
  const { secret, keep } = page.draft(kind, account, method);
  keep();
  return secret;
}

/** What the page would be told: the holder's name, or the refusal. */
async function answerFor(token: string) {
  const [users, accountCheck] = [{ find: async () => [current] }, { objectionTo: async () => undefined }];
  const held = await holderOf({ web: { page }, settings: { gash }, users, accountCheck }, {}, token);
  return held.reason ?? held.user.name;
}

test.each([
  ["link", 300],
  ["session", HOUR],
])("an unused %s lasts %d seconds, even if the date is set back", (kind, seconds) => {
  const secret = signIn(kind);
  vi.setSystemTime(0);
  onTestFinished(() => void vi.useRealTimers());
  clock.seconds = seconds - 1;
  expect(page.find(kind, secret)).toBeDefined();
  clock.seconds = seconds;
  expect(page.find(kind, secret)).toBeUndefined();
});

test("a session in use lasts ten hours", async () => {
  const token = signIn();
  for (; clock.seconds < 10 * HOUR; clock.seconds += HOUR / 2) page.find("session", token).lastUse = clock.seconds;
  expect(await answerFor(token)).toContain("signed out");
});

test("a user's oldest session gives way to the 21st, and nobody else's does", () => {
  const other = signIn("session", "link", { ...ANN, name: "bob", uid: 30001 });
  const tokens = [other, ...Array.from({ length: 21 }, () => signIn())];
  expect(tokens.filter((token) => !page.find("session", token))).toEqual([tokens[1]]);
});

test("with require_token, five idle minutes end a session that can use gash", async () => {
  gash.require_token = true;
  const [byPassword, byLink] = [signIn(), signIn("session", "link")];
  clock.seconds = 300;
  expect(await answerFor(byPassword)).toBe("ann");
  clock.seconds = 301;
  expect([await answerFor(byPassword), await answerFor(byLink)]).toEqual([expect.stringContaining("idle"), "ann"]);
});

test.each([
  ["is inactivated", { ...ANN, isInactive: true }],
  ["gets a new password", { ...ANN, passwordRevision: 8 }],
  ["gets another uid", { ...ANN, uid: 30001 }],
  ["is removed", undefined],
])("rule 12: a session ends for good when its account %s", async (_, changed) => {
  const token = signIn();
  expect(await answerFor(token)).toBe("ann");
  current = changed;
  expect(await answerFor(token)).toContain("signed out");
  current = ANN;
  expect(await answerFor(token)).toContain("signed out");
});
