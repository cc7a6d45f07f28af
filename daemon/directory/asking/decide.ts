// Approving and declining.
import { GLOBAL } from "../../../policy/groups/scope.ts";
import { FOREVER } from "../../../policy/groups/spans.ts";
import type { InputOf } from "../../wire/operations.ts";
import { endWithinLimit } from "../groups/longest.ts";
import { addMembers } from "../groups/operations/members.ts";
import { type GroupRow, type Principal, usersNamed } from "../groups/principals.ts";
import type { ChangeContext } from "../request/context.ts";
import { secondsOf } from "../request/inputs.ts";
import { Refused } from "../request/refused.ts";
import type { Schema } from "../store/schema.ts";
import { requestOf } from "./ask.ts";
import { mailAsker } from "./mail.ts";
import { ending, quotedReason, recordPrivately } from "./record.ts";
import { directMembership, groupToJoin, requireWayIn } from "./standing.ts";

/** Two requests for `+1h` differ by the rounding and by the time that each took to arrive. */
const SAME_LENGTH_SECONDS = 60;

interface Taken {
  readonly group: GroupRow;
  readonly user: Principal;
  readonly request: Schema["requests"];
}

export async function approve(context: ChangeContext, input: InputOf<"approve">): Promise<{ summary: string }> {
  const { group, user, request } = await takeRequest(context, input);
  await requireWayIn(context, group, user);
  const chosen = typeof input.until === "string" ? secondsOf(input.until) : input.until;
  const until = await endWithinLimit(context, group, chosen === undefined ? (request.until ?? undefined) : chosen);
  const length = (until ?? FOREVER) - (request.until === null ? context.now : request.asked);
  if (input.id === undefined && chosen === undefined && length > (request.shortest ?? FOREVER) + SAME_LENGTH_SECONDS)
    throw new Refused(
      `this would give ${user.name} more time than they asked for at first; ` +
        "read `grpadmin requests` again, and give its -id, or an -until of your own",
    );

  await giveAtLeast(context, group, user, until);
  const outline = `${context.actor.name} approved the request of ${user.name} to join ${group.name}${ending(until)}`;
  const summary = `${outline}${origin(request)}; reason: ${quotedReason(request.reason)}`;
  await recordPrivately(context, group, user, outline);
  await mailAsker(context, "request.approve", user, `you have joined ${group.name}`, `${summary}\n`);
  return { summary };
}

export async function decline(context: ChangeContext, input: InputOf<"decline">): Promise<{ summary: string }> {
  const { group, user, request } = await takeRequest(context, input);
  const answer = input.reason ? `; answer: ${quotedReason(input.reason)}` : "";
  const what = `the request of ${user.name} to join ${group.name}${origin(request)}`;
  const summary = `${context.actor.name} declined ${what}; reason: ${quotedReason(request.reason)}${answer}`;
  await recordPrivately(context, group, user);
  await mailAsker(context, "request.decline", user, `your request for ${group.name} was declined`, `${summary}\n`);
  return { summary };
}

/** Finds the open request, and closes it. */
async function takeRequest(context: ChangeContext, input: InputOf<"decline">): Promise<Taken> {
  const group = await groupToJoin(context, input.group);
  if (input.who.startsWith("%")) throw new Refused("only a user can ask; name the user");
  const [{ id = 0, name } = { name: input.who }] = await usersNamed(context, [input.who]);
  if (name === context.actor.name)
    throw new Refused("nobody decides their own request; ask someone else, or withdraw it");
  const request = await requestOf(context, group, { id });
  if (!request || request.lapses <= context.now) throw new Refused(`${name} has no open request for ${group.name}`);
  if (input.id !== undefined && input.id !== request.id)
    throw new Refused(`that is not the open request of ${name}, who may have changed it; read it again`);
  await context.db.deleteFrom("requests").where("group_id", "=", group.id).where("user_id", "=", id).execute();
  return { group, user: { id, name }, request };
}

/** An approval never shortens a membership, which takes the right to remove members. */
async function giveAtLeast(
  context: ChangeContext,
  group: GroupRow,
  user: Principal,
  until: number | null,
): Promise<void> {
  const held = await directMembership(context, group, user);
  if (until === null || until > held.until)
    return void (await addMembers(context, group, [user], { scope: GLOBAL, until }));
  context.notes.push(`${user.name} is in ${group.name} for longer already, and that stays`);
  await context.db
    .updateTable("self_grants")
    .set({ given_until: until })
    .where((is) => is.and({ group_id: group.id, member_id: user.id, scope: GLOBAL }))
    .where("given_until", "<", until)
    .execute();
}

function origin({ host }: Schema["requests"]): string {
  return host === null ? "" : `, sent by the read-only host ${host}`;
}
