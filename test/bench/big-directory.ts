import { writeFile } from "../host/files.ts";

export const BIG = { users: 100_000, groups: 20_000, memberships: 1_000_000 };

export const bigGroup = (n: number) => `project${n}`;

/** The first user is alice, so that someone with an account can call. */
export const bigUser = (n: number) => (n === 0 ? "alice" : `person${n}`);

/** Shares no factor with the number of users, so stepping by it visits them all, in no useful order. */
const STRIDE = 7919;

/** Writes a large site's group file, always the same: 50 users in each group, each user in 10, alice in the first. */
export function writeBigGroupFile(): string {
  const size = BIG.memberships / BIG.groups;
  const lines = Array.from({ length: BIG.groups }, (_, group) => {
    const members = Array.from({ length: size }, (_, seat) => {
      const turn = group * size + seat;
      // The shift deals the users into different company on each pass.
      const shift = 17 * Math.floor(turn / BIG.users);
      return bigUser(((turn + shift) * STRIDE) % BIG.users);
    });
    return `${bigGroup(group)}:x:${10_000 + group}:${members}\n`;
  });
  return writeFile("/srv/big.group", lines.join(""));
}
