import type { Gid } from "../../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";

export interface VectorRequest {
  /** What the caller holds, less what they asked to remove. */
  readonly held: readonly Gid[];
  readonly wanted: readonly Gid[];
  readonly limit: number;
  /** These can never be dropped. */
  isKept(gid: Gid): boolean;
  isPag(gid: Gid): boolean;
  /** Groups with a lower rank are dropped first. */
  rank(gid: Gid): number;
}

export interface Vector {
  readonly kind: "vector";
  readonly groups: readonly Gid[];
  readonly dropped: readonly Gid[];
}

/** The kernel sorts the groups and NFS sends the lowest, so the only way to get one sent is to hold few enough. */
export function fitVector({ held, wanted, limit, isKept, isPag, rank }: VectorRequest): Vector | Refusal {
  const all = [...new Set([...held, ...wanted])];
  const pags = all.filter(isPag);
  const asked = new Set(wanted);
  const fixed = all.filter((gid) => !isPag(gid) && (asked.has(gid) || isKept(gid)));
  const loose = all.filter((gid) => !isPag(gid) && !asked.has(gid) && !isKept(gid));
  // A PAG's gid sorts last and so costs no slot, unless an even higher one has to be sent.
  const needed = fixed.length + pags.filter((pag) => fixed.some((gid) => gid > pag)).length;
  if (needed > limit) {
    const unavoidable = needed > asked.size ? `, ${needed - asked.size} more cannot be dropped` : "";
    return refusal(`you asked for ${asked.size} groups${unavoidable}, and only ${limit} fit; ask for fewer`);
  }
  loose.sort((a, b) => rank(b) - rank(a) || a - b);
  const ascending = (gids: Gid[]): Gid[] => gids.sort((a, b) => a - b);
  return {
    kind: "vector",
    groups: ascending([...fixed, ...pags, ...loose.slice(0, limit - needed)]),
    dropped: ascending(loose.slice(limit - needed)),
  };
}
