// Notices wait in the outbox, in the change's own transaction, so none is lost and no mail server can hold up a change.
import { randomUUID } from "node:crypto";
import type { ChangeContext } from "../request/context.ts";
import type { Editing } from "./editing.ts";

/** A name with no @ is in the site's domain. */
export interface Mail {
  readonly to: readonly string[];
  readonly subject: string;
  readonly text: string;
  /** Its readers do not see who else got it. */
  readonly isBlind?: boolean;
}

/** Arguments for op, from the mnemonic on. */
export interface OpCall {
  readonly args: readonly string[];
}

type Posting = Pick<ChangeContext, "db" | "now">;

export async function post(
  { db, now }: Posting,
  event: string,
  content: Mail | OpCall,
  notBefore: number = now,
): Promise<void> {
  const kind = "args" in content ? "op" : "mail";
  // Ids sort in the order of posting, which matters when a home is made and then moved.
  const { last = null } =
    (await db
      .selectFrom("outbox")
      .select((row) => row.fn.max("id").as("last"))
      .executeTakeFirst()) ?? {};
  const id = `${String(Number.parseInt(last ?? "0", 10) + 1).padStart(12, "0")}-${randomUUID()}`;
  await db
    .insertInto("outbox")
    .values({
      id,
      time: now,
      event,
      kind,
      content: JSON.stringify(content),
      next_try: notBefore,
      tries: 0,
      error: null,
    })
    .execute();
}

export async function recipientsOf(
  { db }: Posting,
  event: string,
  concerned: Iterable<string> = [],
): Promise<string[]> {
  const routes = await db
    .selectFrom("routes")
    .select("target")
    .where("event", "in", [event, event.replace(/\..*/, ".*"), "*"])
    .execute();
  return [...new Set([...routes.map(({ target }) => target), ...concerned])].sort();
}

/** Mails those whom the event is routed to, and those whom it concerns. */
export async function announce(
  context: Posting,
  event: string,
  subject: string,
  text: string,
  concerned: Iterable<string> = [],
): Promise<void> {
  const to = await recipientsOf(context, event, concerned);
  if (to.length > 0) await post(context, event, { to, subject: `[${event}] ${subject}`, text });
}

/** The fewest recipients that a mail server must take for one message. */
const MOST_RECIPIENTS = 100;

/** Mails only these people, without whoever is acting. The event's routes have the notice of the change itself. */
export async function tell(
  context: ChangeContext,
  event: string,
  subject: string,
  text: string,
  people: readonly string[],
): Promise<void> {
  const all = [...new Set(people)].filter((name) => name !== context.actor.name).sort();
  for (let first = 0; first < all.length; first += MOST_RECIPIENTS) {
    const to = all.slice(first, first + MOST_RECIPIENTS);
    await post(context, event, { to, subject: `[${event}] ${subject}`, text, isBlind: to.length > 1 });
  }
}

/** Where mail for whoever is acting goes. */
export function addressOfActor({ delegate, actor }: Editing): string {
  return delegate?.email ?? delegate?.name ?? actor.name;
}
