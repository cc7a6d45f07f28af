import { expect } from "vitest";
import { type Options, run } from "./run.ts";

/** Runs chgrpsh, which must succeed, and gives the supplementary gids of its command, lowest first. */
export async function afterChgrpsh(user: string, args: string[], options: Options = {}) {
  const look = ["grep", "^Groups:", "/proc/self/status"];
  const { status, stdout, stderr } = await run(user, ["chgrpsh", ...args, ...look], options);
  expect(status, `${user}: chgrpsh ${args.join(" ")} said ${JSON.stringify(stderr)}`).toBe(0);
  return { gids: (stdout.match(/\d+/g) ?? []).map(Number), stderr };
}

/** The gids that a caller who holds `groups` has after chgrpsh. */
export const gidsAfter = async (user: string, args: string[], groups: number[] = []) =>
  (await afterChgrpsh(user, args, { groups })).gids;
