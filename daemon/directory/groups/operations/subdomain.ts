// Which groups someone is in, and why.

import * as v from "valibot";
import { GLOBAL } from "../../../../policy/groups/scope.ts";
import { FOREVER } from "../../../../policy/groups/spans.ts";
import type { Step } from "../../../wire/operations.ts";
import { byName } from "../../request/by-name.ts";
import type { Context } from "../../request/context.ts";
import { Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { holdsAt } from "../../store/conditions.ts";
import { each } from "../../store/pages.ts";
import { ANONYMOUS, ANY_USER, type Schema } from "../../store/schema.ts";
import { timeOf, timeOrNull } from "../../store/time.ts";
import { hiddenFromActor } from "../acls.ts";
import { hostReachOf } from "../host-reach.ts";
import { GraphAbove } from "../nesting.ts";
import { groupNamed, idsOf, label, type Named, namesOf, principalsNamed, usersNamed } from "../principals.ts";
import { anyone, maySee } from "../rights.ts";

export const SUBDOMAIN_OPERATIONS: Definitions<"cps" | "why"> = {
  cps: {
    input: v.strictObject({ name: v.optional(Text) }),
    may: anyone,
    async read(context, input) {
      const { id = 0, ...subject } = await subjectNamed(context, input.name);
      await maySee(context, "r", [{ ...subject, id }]);
      const hidden = id === context.actorId ? new Set() : await hiddenFromActor(context, "r");
      const graph = new GraphAbove(context.db);
      await graph.load([id]);
      const direct = new Set(graph.edgesFrom(id).flatMap(({ group, until }) => (until > context.now ? group : [])));
      const rows = await context.db
        .selectFrom("cps")
        .innerJoin("principals", "id", "group_id")
        .select(["id", "name", "scope", "until"])
        .where("member_id", "=", id)
        .where(holdsAt(context.now))
        .execute();
      const implied = id >= 0 && id !== ANONYMOUS.id ? [{ ...ANY_USER, scope: GLOBAL, until: null }] : [];
      const groups = [...rows.filter((row) => !hidden.has(row.id)).sort(byName), ...implied];
      return {
        name: label({ ...subject, id }),
        id: id || null,
        groups: groups.map((row) => ({
          ...row,
          direct: direct.has(row.id),
          until: timeOrNull(row.until),
        })),
      };
    },
  },

  why: {
    input: v.strictObject({ user: Text, group: Text }),
    may: anyone,
    async read(context, input) {
      const { now } = context;
      const subject = await subjectNamed(context, input.user);
      const group = await groupNamed(context, input.group);
      const id = subject.id ?? 0;
      const named = { user: label(subject), group: group.name };
      if (group.id === ANY_USER.id)
        return { ...named, isMember: id >= 0 && id !== ANONYMOUS.id, path: [], exclusions: [] };

      const reach = await hostReachOf(context, id, id < 0 ? "" : subject.name);
      const { graph, held, bannedWith, mightBeIn } = reach;
      const isPrimary = reach.primary === group.id && !reach.excludedFrom.has(group.id);
      const isMember = held.has(group.id) || isPrimary;
      const way = isMember
        ? wayUp(graph, id, group.id, (edge) => edge.until > now && held.has(edge.group))
        : (wayUp(graph, id, group.id, (edge) => edge.until > now) ?? wayUp(graph, id, group.id, () => true));
      const onHost = isPrimary ? "primary" : !isMember && bannedWith.has(group.id) ? "listed" : undefined;
      const onTheWay = new Set([group.id, ...(way ?? []).map(({ group_id }) => group_id)]);
      const bars = [...new Set([id, ...bannedWith, ...mightBeIn])].flatMap((member_id) =>
        graph
          .exclusionsOf(member_id)
          .filter((bar) => onTheWay.has(bar.group) && !held.has(bar.group))
          .map((bar) => ({ member_id, group_id: bar.group })),
      );
      if (id !== context.actorId)
        await maySee(context, "r", [subject, ...[...onTheWay].map((each) => ({ id: each, name: group.name }))]);
      return {
        ...named,
        isMember,
        ...(onHost && { onHost }),
        path: await each(way ?? [], (link) => stepOf(context, link, "members")),
        exclusions: await each(bars, (link) => stepOf(context, link, "exclusions")),
      };
    },
  },
};

type Link = Pick<Schema["members"], "member_id" | "group_id"> & { readonly scope?: string; readonly until?: number };

/** A bare name is a user's, unless only a group has it. */
async function subjectNamed(context: Context, name: string | undefined): Promise<Named> {
  if (name === undefined) return { id: context.actorId, name: context.actor.name };
  const isGroup =
    (await idsOf(context.db, "group", [name])).size > 0 && !(await usersNamed(context, [name]).catch(() => undefined));
  const [subject = { id: undefined, name }] = await principalsNamed(context, [isGroup ? `%${name}` : name]);
  return subject;
}

/** The shortest chain of memberships that pass the test. */
function wayUp(
  graph: GraphAbove,
  from: number,
  to: number,
  passes: (edge: { group: number; until: number }) => boolean,
): Link[] | undefined {
  const ways = new Map<number, Link[]>([[from, []]]);
  for (const [member_id, way] of ways) {
    for (const { group, scope, until } of graph.edgesFrom(member_id).filter(passes)) {
      if (!ways.has(group)) ways.set(group, [...way, { member_id, group_id: group, scope, until }]);
    }
  }
  return ways.get(to);
}

async function stepOf(
  { db }: Context,
  { member_id, group_id, scope = GLOBAL, until = FOREVER }: Link,
  table: "members" | "exclusions",
): Promise<Step> {
  const names = await namesOf(db, [member_id, group_id]);
  const rows =
    table === "members"
      ? db
          .selectFrom("members")
          .select("added_in")
          .where("member_id", "=", member_id)
          .where("group_id", "=", group_id)
          .where("scope", "=", scope)
      : db
          .selectFrom("exclusions")
          .select("added_in")
          .where("member_id", "=", member_id)
          .where("group_id", "=", group_id);
  const added = (await rows.execute())[0]?.added_in ?? 0;
  const made = await db.selectFrom("history").select(["who", "time"]).where("revision", "=", added).executeTakeFirst();
  return {
    member: label({ id: member_id, name: names.get(member_id) ?? "" }),
    group: names.get(group_id) ?? "",
    by: made?.who ?? null,
    time: made ? timeOf(made.time) : null,
    scope,
    until: until === FOREVER ? null : timeOf(until),
  };
}
