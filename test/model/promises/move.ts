import { keyOf, type Link } from "../links.ts";
import type { Call } from "../step.ts";
import type { World } from "../world.ts";

/** One step, and what came of it. */
export interface Move {
  before: World;
  after: World;
  /** Absent for an edit of the host's files. */
  call?: Call;
  value?: unknown;
  refusal?: string;
  /** The call, if it changed something and its actor is no full administrator. */
  lesser?: Call;
  /** A label of `before` as it reads in `after`. */
  renamed(label: string): string;
}

/** Yields a sentence for each way in which the move breaks the promise. */
export type Check = (move: Move) => Iterable<string> | AsyncIterable<string>;

export function changedLinks({ before, after, renamed }: Move): { added: Link[]; removed: Link[] } {
  const keyNow = (link: Link) => keyOf({ ...link, from: renamed(link.from), to: renamed(link.to) });
  const [old, now] = [new Set(before.links.map(keyNow)), new Set(after.links.map(keyOf))];
  return {
    added: after.links.filter((link) => !old.has(keyOf(link))),
    removed: before.links.filter((link) => !now.has(keyNow(link))),
  };
}

/** The memberships that are new, or end later than they did. */
export function lengthened({ before, after, renamed }: Move): Link[] {
  if (after.links === before.links) return [];
  const ends = new Map(
    before.links.map((link) => [keyOf({ ...link, from: renamed(link.from), to: renamed(link.to) }), link.until]),
  );
  return after.links.filter((link) => link.kind === "member" && link.until > (ends.get(keyOf(link)) ?? 0));
}
