// Making a request, and taking it back.
import { GLOBAL } from "../../../policy/groups/scope.ts";
import { FOREVER } from "../../../policy/groups/spans.ts";
import type { Asked, InputOf } from "../../wire/operations.ts";
import type { HostReach } from "../groups/host-reach.ts";
import { endWithinLimit } from "../groups/longest.ts";
import { enrol, type GroupRow, groupNamed, type Named, type Principal } from "../groups/principals.ts";
import { refresh } from "../groups/refresh.ts";
import type { ChangeContext, Context } from "../request/context.ts";
import { checkName, secondsOf } from "../request/inputs.ts";
import { Refused } from "../request/refused.ts";
import { replaceAll } from "../store/rows.ts";
import type { Schema } from "../store/schema.ts";
import { valuesOf } from "../store/tables.ts";
import { timeOf, WEEK } from "../store/time.ts";
import { mailApprovers } from "./mail.ts";
import { ending, quotedReason, recordPrivately } from "./record.ts";
import { actorEligibleUntil, type DirectMembership, directMembership, groupToJoin, requireWayIn } from "./standing.ts";

const MOST_OPEN_REQUESTS = 20;
export const OPEN_SECONDS = WEEK;
/** Asking again and again is no way to flood a mailbox. */
const QUIET_SECONDS = 3600;

/** A request that has passed the checks which any host can make. */
export interface Wish {
  readonly group: GroupRow;
  readonly reason: string;
  /** The end that was asked for, if any. */
  readonly until: number | null;
  /** The end that a membership would get now. */
  readonly end: number;
  readonly held: DirectMembership;
  readonly reach: HostReach;
}

type Outcome = Pick<Asked, "summary" | "granted">;

export async function wishOf(context: Context, input: InputOf<"request">): Promise<Wish> {
  const actor = { id: context.actorId, name: context.actor.name };
  checkName("user", actor.name);
  const group = await groupToJoin(context, input.group);
  const asked = typeof input.until === "string" ? secondsOf(input.until) : input.until;
  const end = await endWithinLimit(context, group, asked);
  const reach = await requireWayIn(context, group, actor);
  const held = await directMembership(context, group, actor);
  // The eligible may renew at any time, even within the same second.
  if (held.givenUntil >= (end ?? FOREVER))
    throw new Refused(`you are in ${group.name} already${held.until === FOREVER ? "" : ending(held.until)}`);
  return { group, reason: input.reason, until: asked ? end : null, end: end ?? FOREVER, held, reach };
}

export async function ask(context: ChangeContext, wish: Wish): Promise<Outcome> {
  const { held, end, group, reach } = wish;
  const allowed = held.isBan ? 0 : Math.min(end, await actorEligibleUntil(context, group, reach));
  if (allowed > held.givenUntil) return grantAtOnce(context, wish, Math.max(allowed, held.until));
  return fileRequest(context, wish, null);
}

async function grantAtOnce(context: ChangeContext, wish: Wish, end: number): Promise<Outcome> {
  const { db, revision, notes } = context;
  const { group, held, reason } = wish;
  const user = await enrolledActor(context);
  await replaceAll(context, "members", [[group.id, user.id, GLOBAL, end === FOREVER ? null : end, revision, 0]]);
  await replaceAll(context, "self_grants", [[group.id, user.id, GLOBAL, held.givenUntil]]);
  await db.deleteFrom("requests").where("group_id", "=", group.id).where("user_id", "=", user.id).execute();
  await refresh(context, [user.id]);
  const { until } = await directMembership(context, group, user);
  if (until < wish.end) notes.push("your eligibility ends sooner than that, and the membership ends with it");
  const outline = `added ${user.name}, who is eligible, to ${group.name}${until === FOREVER ? "" : ending(until)}`;
  const summary = `${outline}; reason: ${quotedReason(reason)}`;
  await recordPrivately(context, group, user, outline);
  if (held.until === 0)
    await mailApprovers(context, "request.grant", group, `${user.name} has joined ${group.name}`, `opd ${summary}\n`);
  return { summary, granted: true };
}

export async function requireRoomToAsk({ db, now, actorId = 0 }: Context, group: Principal): Promise<void> {
  const others = db
    .selectFrom("requests")
    .select("id")
    .where("user_id", "=", actorId)
    .where("group_id", "<>", group.id);
  if ((await others.where("lapses", ">", now).execute()).length >= MOST_OPEN_REQUESTS)
    throw new Refused(`you have ${MOST_OPEN_REQUESTS} open requests, which is the most; withdraw one first`);
}

/** It takes the place of the user's earlier request for the group. `host` is the read-only host that passed it on. */
export async function fileRequest(context: ChangeContext, wish: Wish, host: string | null): Promise<Outcome> {
  const { db, now, revision } = context;
  const { group, reason, until, end } = wish;
  const user = await enrolledActor(context);
  await requireRoomToAsk(context, group);
  await db
    .deleteFrom("requests")
    .where("user_id", "=", user.id)
    .where("lapses", "<", now - WEEK)
    .execute();
  const earlier = await requestOf(context, group, user);
  if (host && earlier) refuseIfFirstHand(context, earlier, group);
  const shortest = Math.min(end - now, earlier?.shortest ?? FOREVER);
  const lapses = Math.min(now + OPEN_SECONDS, until ?? FOREVER);
  const row = { group_id: group.id, user_id: user.id, id: revision, reason, asked: now, until, lapses, host };
  await replaceAll(context, "requests", [
    valuesOf("requests", { ...row, shortest: shortest === FOREVER ? null : shortest }),
  ]);
  await recordPrivately(context, group, user);

  const terms = `${until === null ? "" : ` until ${timeOf(until)}`}${host ? `, says the read-only host ${host}` : ""}`;
  const summary = `${user.name} asked to join ${group.name}${terms}; reason: ${quotedReason(reason)}`;
  const decision = `${group.name} -who ${user.name} -id ${revision}`;
  const text = `${summary}\n\nDecide by ${timeOf(lapses)}, with one of these:\n\n  grpadmin approve ${decision}\n  grpadmin decline ${decision}\n`;
  if (!earlier || earlier.asked <= now - QUIET_SECONDS)
    await mailApprovers(context, "request.create", group, `${user.name} asks to join ${group.name}`, text);
  context.notes.push(`the request waits for an owner of ${group.name}, and lapses at ${timeOf(lapses)}`);
  return { summary, granted: false };
}

export async function withdraw(
  context: ChangeContext,
  name: string,
  host: string | null,
): Promise<{ summary: string }> {
  const { db, now, actor, actorId = 0 } = context;
  const group = await groupNamed(context, name);
  const user = { id: actorId, name: actor.name };
  const request = await requestOf(context, group, user);
  if (!request || request.lapses <= now) throw new Refused(`you have no open request for ${group.name}`);
  if (host) refuseIfFirstHand(context, request, group);
  await db
    .updateTable("requests")
    .set({ lapses: now })
    .where("group_id", "=", group.id)
    .where("user_id", "=", user.id)
    .execute();
  await recordPrivately(context, group, user);
  const claim = host ? `, says the read-only host ${host}` : "";
  return { summary: `${user.name} withdrew the request to join ${group.name}${claim}` };
}

/** A read-only host can claim any name, so its word does not replace that of a host that may write. */
export function refuseIfFirstHand({ now }: Context, request: Schema["requests"], group: Principal): void {
  if (request.host === null && request.lapses > now)
    throw new Refused(`your open request for ${group.name} was made on a host that may write; change it on one`);
}

/** Open or not. */
export function requestOf(
  { db }: Context,
  group: Principal,
  { id = 0 }: Pick<Named, "id">,
): Promise<Schema["requests"] | undefined> {
  return db
    .selectFrom("requests")
    .selectAll()
    .where("group_id", "=", group.id)
    .where("user_id", "=", id)
    .executeTakeFirst();
}

async function enrolledActor(context: ChangeContext): Promise<Principal> {
  const { actor, actorId } = context;
  const [user = { id: 0, name: actor.name }] = await enrol(context, [{ id: actorId, name: actor.name }]);
  return user;
}
