// A host's own files can list a user in a directory group. That grants nothing, but bans and exclusions follow it.

import { cpsOf, type Edge, type Graph, reachedFrom } from "./cps.ts";
import { appearsIn, GLOBAL } from "./scope.ts";
import { FOREVER } from "./spans.ts";

export interface Reach {
  /** A ban on one of these groups reaches the user. */
  readonly bannedWith: ReadonlySet<number>;
  /** An exclusion from one of these does. */
  readonly excludedFrom: ReadonlySet<number>;
  /** The directory's memberships that those exclusions leave. */
  readonly held: ReadonlySet<number>;
}

export interface Listing {
  readonly user: number;
  /** The directory's groups in which the host lists the user, their primary group too. */
  readonly listedIn: readonly number[];
  /** Groups in which the host may or may not list the user. Every exclusion of one holds, and nothing else follows. */
  readonly mightBeIn: readonly number[];
  readonly now: number;
  /** Without one, memberships of every scope are held. */
  readonly scope?: string;
}

export function reachOf(graph: Graph, { user, listedIn, mightBeIn, now, scope }: Listing): Reach {
  const listed = listedIn.map((group): Edge => ({ group, scope: GLOBAL, until: FOREVER, isFirm: true }));
  const bars = [user, ...mightBeIn].flatMap((member) => graph.exclusionsOf(member));
  const own = groupsAt(now, user, graph);
  const widest = groupsAt(now, user, {
    edgesFrom: (member) => (member === user ? [...graph.edgesFrom(user), ...listed] : graph.edgesFrom(member)),
    exclusionsOf: (member) => (member === user ? bars : graph.exclusionsOf(member)),
    scopeOf: (group) => graph.scopeOf(group),
    isMandatory: (group) => graph.isMandatory(group),
  });
  const holds = (edge: Edge): boolean =>
    edge.until > now && appearsIn(edge.scope, scope ?? edge.scope) && own.has(edge.group) && widest.has(edge.group);
  return {
    bannedWith: new Set([...listedIn, ...own, ...widest]),
    excludedFrom: new Set([...bars, ...[...widest].flatMap((id) => graph.exclusionsOf(id))].map(({ group }) => group)),
    held: reachedFrom(user, graph, holds),
  };
}

function groupsAt(now: number, user: number, graph: Graph): Set<number> {
  const holding = [...cpsOf(user, graph)].filter(([, standing]) =>
    [...standing.values()].flat().some(([since, until]) => since <= now && now < until),
  );
  return new Set(holding.map(([group]) => group));
}
