// An undo is the opposite change, made by the usual operations with the rights that the actor has now.
import * as v from "valibot";
import { groupBy } from "../../../../policy/multimap.ts";
import type { HistoryEntry, InputOf } from "../../../wire/operations.ts";
import type { ChangeContext, Context } from "../../request/context.ts";
import { Count, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { listed, Refused } from "../../request/refused.ts";
import { rowOf } from "../../store/tables.ts";
import { DAY, timeOf, timeOrNull } from "../../store/time.ts";
import { type LinkChange, linkChangesFrom, runningMembership } from "../link-changes.ts";
import { groupNamed, label, namesOf } from "../principals.ts";
import { anyone } from "../rights.ts";
import { EXCLUSION_OPERATIONS } from "./exclusions.ts";
import { MEMBER_OPERATIONS } from "./members.ts";
import { OWNER_OPERATIONS } from "./owners.ts";

const STEPS = { ...MEMBER_OPERATIONS, ...EXCLUSION_OPERATIONS, ...OWNER_OPERATIONS };
/** Those that take something away come last, since the actor's own rights may rest on it. */
const ORDER = ["addowner", "unexclude", "addmember", "exclude", "delmember", "delowner"] as const;
const UNDOABLE: readonly string[] = [...ORDER, "editmembers", "setend", "approve"];

interface Step extends Pick<InputOf<"addmember">, "scope" | "until"> {
  readonly operation: (typeof ORDER)[number];
  readonly principal: number;
}

export const UNDO_OPERATIONS: Definitions<"undo"> = {
  undo: {
    input: v.strictObject({ group: Text, revision: Count }),
    // Each step has its own.
    may: anyone,
    async change(context, { group: written, revision }) {
      const group = await groupNamed(context, written);
      if ((await lastChangeByActor(context, group.id))?.revision !== revision)
        throw new Refused(
          `you can undo only your last change to the members, owners or exclusions of ${group.name}, within a day`,
        );
      await refuseIfSelfGranted(context, revision);
      const changes = await linkChangesFrom(context, group.id, revision);
      const steps = changes.flatMap((change) => (change.revision === revision && opposite(change, context.now)) || []);
      if (steps.length === 0) throw new Refused("there is nothing left of that change to undo");
      const names = await namesOf(
        context.db,
        steps.map(({ principal }) => principal),
      );
      if (steps.some(({ principal }) => !names.has(principal)))
        throw new Refused("a user or group in that change no longer exists, so it cannot be undone");
      const nameOf = (id: number): string => label({ id, name: names.get(id) ?? "" });

      const later = changes.flatMap((change) => (change.revision > revision ? change.principal : []));
      const overtaken = [...new Set([...later, ...(await closedSince(context, revision))])].filter((id) =>
        names.has(id),
      );
      if (overtaken.length > 0)
        throw new Refused(`a later change concerns ${listed(overtaken.map(nameOf))}, so nothing was undone`);

      const summaries: string[] = [];
      for (const name of ORDER) {
        const ofKind = steps.filter(({ operation }) => operation === name);
        for (const alike of groupBy(ofKind, ({ scope, until }) => `${scope} ${until}`).values()) {
          const who = alike.map(({ principal }) => nameOf(principal));
          const input = { group: group.name, who, scope: alike[0]?.scope, until: alike[0]?.until };
          await STEPS[name].may(context, input);
          summaries.push((await STEPS[name].change(context, input)).summary);
        }
      }
      return { summary: `undid a change: ${summaries.join("; ")}` };
    },
  },
};

/** Null unless it is of the last day, and of a kind that can be undone. */
export async function lastChangeByActor({ db, actor, now }: Context, group: number): Promise<HistoryEntry | null> {
  const last = await db
    .selectFrom("history_groups")
    .innerJoin("history", "history.revision", "history_groups.revision")
    .select(["history.revision", "time", "who", "operation", "summary"])
    .where("group_id", "=", group)
    .where("who", "=", actor.principal ?? actor.name)
    .orderBy("history_groups.revision", "desc")
    .limit(1)
    .executeTakeFirst();
  return last && last.time > now - DAY && UNDOABLE.includes(last.operation)
    ? { ...last, time: timeOf(last.time) }
    : null;
}

function opposite({ table, principal, before, after }: LinkChange, now: number): Step | undefined {
  if (table === "members") {
    const [was, is] = [runningMembership(before, now), runningMembership(after, now)];
    if (!was) return is && { operation: "delmember", principal, scope: is.scope };
    if (was.until === is?.until) return undefined;
    return { operation: "addmember", principal, scope: was.scope, until: timeOrNull(was.until) };
  }
  if (before && after) return undefined;
  if (table === "owners") return { operation: before ? "addowner" : "delowner", principal };
  return { operation: before ? "exclude" : "unexclude", principal };
}

/** What came back would be an ordinary membership, which would outlast their eligibility. */
async function refuseIfSelfGranted({ db }: ChangeContext, revision: number): Promise<void> {
  const rows = db.selectFrom("journal").select("id").where("revision", "=", revision);
  if (await rows.where("table_name", "=", "self_grants").limit(1).executeTakeFirst())
    throw new Refused("that change concerns a membership that someone took by being eligible, so it cannot be undone");
}

/** Those whom a full administrator has since taken out of all their groups. That need not have touched this one. */
async function closedSince({ db }: ChangeContext, revision: number): Promise<number[]> {
  const closings = db
    .selectFrom("history")
    .select("revision")
    .where("revision", ">", revision)
    .where("operation", "=", "deluser");
  const rows = await db
    .selectFrom("journal")
    .select("old_row")
    .where("revision", "in", closings)
    .where("table_name", "=", "members")
    .execute();
  return rows.flatMap(({ old_row }) => (old_row ? rowOf("members", JSON.parse(old_row)).member_id : []));
}
