// On a read-only host, a request goes into the site's queue. Such a host can claim any name, so it grants nothing.
import { hostname } from "node:os";
import { sql } from "kysely";
import * as v from "valibot";
import { codeOf, messageOf } from "../../system/errors.ts";
import type { Asked, Changed, InputOf } from "../../wire/operations.ts";
import { groupNamed, namesOf, type Principal, usersNamed } from "../groups/principals.ts";
import type { ChangeContext, Context } from "../request/context.ts";
import { Refused } from "../request/refused.ts";
import { otherWriters } from "../store/postgres/writer-hosts.ts";
import type { Schema } from "../store/schema.ts";
import type { OutOfTurn } from "../store/store.ts";
import { timeOrNull } from "../store/time.ts";
import { fileRequest, OPEN_SECONDS, refuseIfFirstHand, requestOf, requireRoomToAsk, wishOf, withdraw } from "./ask.ts";
import { GivenReason } from "./record.ts";
import { actorEligibleUntil, maySeeGroup } from "./standing.ts";

const RAISED_BY_FUNCTION = "P0001";

export async function relayRequest(context: Context, input: InputOf<"request">, site: OutOfTurn): Promise<Asked> {
  const { actor, actorId } = context;
  const { group, reason, until, reach } = await wishOf(context, input);
  await requireRoomToAsk(context, group);
  await send(context, site, group, reason, until);
  const notes = [`this host may only read the directory, so the request waits for an owner of ${group.name}`];
  if ((await actorEligibleUntil(context, group, reach)) > 0)
    notes.push(`you are eligible, and would get it at once on ${await writerHosts(site)}`);
  if (actorId === undefined)
    notes.push(`it arrives only if ${actor.name} has an account on ${await writerHosts(site)}`);
  return {
    revision: null,
    summary: `passed on the request of ${actor.name} to join ${group.name}`,
    notes,
    granted: false,
  };
}

/** The request may be in the queue still, so the cache cannot say that there is none. */
export async function relayWithdrawal(context: Context, input: InputOf<"withdraw">, site: OutOfTurn): Promise<Changed> {
  const group = await groupNamed(context, input.group);
  await send(context, site, group, null, null);
  return { revision: null, summary: `passed on the withdrawal of any request to join ${group.name}`, notes: [] };
}

async function send(
  context: Context,
  site: OutOfTurn,
  group: Principal,
  reason: string | null,
  until: number | null,
): Promise<void> {
  const earlier = await requestOf(context, group, { id: context.actorId });
  if (earlier) refuseIfFirstHand(context, earlier, group);
  const call = sql`select relay_request(${hostname()}, ${context.actor.name}, ${group.id}, ${reason}, ${until})`;
  try {
    await site((db) => call.execute(db));
  } catch (error) {
    if (codeOf(error) !== RAISED_BY_FUNCTION) throw error;
    throw new Refused(`${messageOf(error)}; ask on ${await writerHosts(site)}`);
  }
}

async function writerHosts(site: OutOfTurn): Promise<string> {
  return (await site(otherWriters)).join(" or ") || "a host that may write";
}

/** On a host that may write, with the claimed user as the actor. Nothing that the sender checked is taken on trust. */
export async function acceptRelayed(context: ChangeContext, row: Schema["relayed"]): Promise<{ summary: string }> {
  if (row.sent_ms / 1000 + OPEN_SECONDS <= context.now) throw new Refused("it has lapsed");
  await requireSameUser(context, row);
  const group = (await namesOf(context.db, [row.group_id])).get(row.group_id);
  if (group === undefined || row.group_id > 0) throw new Refused("there is no such group");
  if (row.reason === null) return withdraw(context, group, row.host);
  await maySeeGroup(context, { group });
  const reason = v.safeParse(GivenReason, row.reason);
  if (!reason.success) throw new Refused("its reason is empty or too long");
  const until = timeOrNull(row.until) ?? undefined;
  return fileRequest(context, await wishOf(context, { group, reason: reason.output, until }), row.host);
}

/** The name may have passed to someone else while the request waited. */
async function requireSameUser(context: ChangeContext, { user_name, user_id }: Schema["relayed"]): Promise<void> {
  const [user] = await usersNamed(context, [user_name]);
  const account = context.db
    .selectFrom("accounts")
    .select("id")
    .where("id", "=", user?.id ?? 0);
  const isSame = user_id === null ? !(await account.executeTakeFirst()) : user?.id === user_id;
  if (user?.name !== user_name || !isSame) throw new Refused("the name is no longer the same person's");
}
