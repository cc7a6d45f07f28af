// How long a membership that someone gave themselves may last: for as long as they stay eligible without it.
import { cpsOf, type Edge, type Graph, type Standing } from "./cps.ts";
import { GLOBAL } from "./scope.ts";
import { FOREVER, union } from "./spans.ts";

export interface SelfGrant {
  readonly group: number;
  readonly scope: string;
  /** The end that someone else gave the same membership, or 0. */
  readonly givenUntil: number;
  /** Those of the user and their groups who are eligible for the group. */
  readonly through: readonly number[];
}

/** When the user stops being in any of `through` on all of the group's hosts, or 0 if they are not now. */
export function eligibleUntil(
  user: number,
  { group, through }: Pick<SelfGrant, "group" | "through">,
  graph: Graph,
  now: number,
  standings: ReadonlyMap<number, Standing> = cpsOf(user, graph),
): number {
  if (through.includes(user)) return FOREVER;
  const isWideEnough = (scope: string): boolean => scope === GLOBAL || scope === graph.scopeOf(group);
  const spans = through
    .flatMap((id) => [...(standings.get(id) ?? [])])
    .flatMap(([scope, held]) => (isWideEnough(scope) ? [held] : []))
    .reduce(union, []);
  return spans.find(([since, until]) => since <= now && now < until)?.[1] ?? 0;
}

/**
 * The latest end of each grant. They are built up from what others gave, so that a grant can rest on another, but none
 * on itself, as when the group is nested in the one that makes its members eligible.
 */
export function supportedEnds(
  user: number,
  grants: readonly SelfGrant[],
  graph: Graph,
  now: number,
): Map<SelfGrant, number> {
  const ends = new Map(grants.map((grant) => [grant, grant.givenUntil]));
  const cutShort = (edge: Edge): Edge => {
    const grant = grants.find(({ group, scope }) => group === edge.group && scope === edge.scope);
    return grant ? { ...edge, until: Math.min(edge.until, ends.get(grant) ?? 0) } : edge;
  };
  const supported: Graph = {
    edgesFrom: (member) => (member === user ? graph.edgesFrom(user).map(cutShort) : graph.edgesFrom(member)),
    exclusionsOf: (member) => graph.exclusionsOf(member),
    scopeOf: (group) => graph.scopeOf(group),
    isMandatory: (group) => graph.isMandatory(group),
  };
  // One grant can also exclude the user from the group that another rests on.
  const actual = cpsOf(user, graph);
  for (let hasGrown = true; hasGrown; ) {
    hasGrown = false;
    const standings = cpsOf(user, supported);
    for (const grant of grants) {
      const end = Math.min(...[standings, actual].map((each) => eligibleUntil(user, grant, graph, now, each)));
      if (end <= (ends.get(grant) ?? 0)) continue;
      ends.set(grant, end);
      hasGrown = true;
    }
  }
  return ends;
}
