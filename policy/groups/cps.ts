import { append } from "../multimap.ts";
import { GLOBAL, narrower } from "./scope.ts";
import { ALWAYS, before, type Spans, union, without } from "./spans.ts";

/** A direct membership. */
export interface Edge {
  readonly group: number;
  readonly scope: string;
  readonly until: number;
  /** A full administrator made it. */
  readonly isFirm: boolean;
}

export interface Exclusion {
  readonly group: number;
  readonly isFirm: boolean;
}

/** Memberships and exclusions together form no cycle. */
export interface Graph {
  edgesFrom(member: number): readonly Edge[];
  /** The groups that keep this user, or everyone in this group, out. */
  exclusionsOf(member: number): readonly Exclusion[];
  scopeOf(group: number): string;
  isMandatory(group: number): boolean;
}

/** A membership that a full administrator gave in a mandatory group is a ban, which no owner's exclusion lifts. */
export function isBan(edge: Edge, graph: Graph): boolean {
  return edge.isFirm && graph.isMandatory(edge.group);
}

/** The groups that can be reached from a principal over memberships that pass the test. */
export function reachedFrom(principal: number, graph: Graph, passes: (edge: Edge) => boolean): Set<number> {
  const reached = new Set([principal]);
  for (const from of reached) for (const edge of graph.edgesFrom(from).filter(passes)) reached.add(edge.group);
  reached.delete(principal);
  return reached;
}

/** When a membership holds, for each scope. */
export type Standing = ReadonlyMap<string, Spans>;

const ITSELF: Standing = new Map([[GLOBAL, ALWAYS]]);

/**
 * The current protection subdomain: every group that the principal is in, directly or not, with where and when. It
 * covers all time, so nothing has to be recomputed when a membership lapses, or an exclusion that rests on one.
 */
export function cpsOf(principal: number, graph: Graph): Map<number, Standing> {
  const waysIn = new Map<number, { readonly from: number; readonly edge: Edge }[]>();
  const barredBy = new Map<number, { readonly from: number; readonly isFirm: boolean }[]>();
  const reached = [principal];
  for (const from of reached) {
    for (const edge of graph.edgesFrom(from)) {
      if (!waysIn.has(edge.group)) reached.push(edge.group);
      append(waysIn, edge.group, { from, edge });
    }
    for (const { group, isFirm } of graph.exclusionsOf(from)) append(barredBy, group, { from, isFirm });
  }

  const known = new Map<number, Standing>([[principal, ITSELF]]);
  // An exclusion holds in every scope.
  function whenIn(bars: readonly { readonly from: number }[]): Spans {
    return bars.flatMap(({ from }) => [...standingIn(from).values()]).reduce(union, []);
  }
  function standingIn(group: number): Standing {
    const found = known.get(group);
    if (found) return found;
    const standing = new Map<string, Spans>();
    const bars = barredBy.get(group) ?? [];
    const [byAnyone, firmly] = [whenIn(bars), whenIn(bars.filter(({ isFirm }) => isFirm))];
    for (const { from, edge } of waysIn.get(group) ?? []) {
      const barred = isBan(edge, graph) ? firmly : byAnyone;
      const edgeScope = narrower(edge.scope, graph.scopeOf(group));
      for (const [fromScope, spans] of standingIn(from)) {
        const scope = edgeScope && narrower(edgeScope, fromScope);
        const held = without(before(spans, edge.until), barred);
        if (scope && held.length > 0) standing.set(scope, union(standing.get(scope) ?? [], held));
      }
    }
    known.set(group, standing);
    return standing;
  }

  return new Map(
    [...waysIn.keys()].map((group) => [group, standingIn(group)] as const).filter(([, { size }]) => size > 0),
  );
}
