// Any user can cause an alert, by mistyping a password. So the first goes at once, and those that follow go together.
import { bytesOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { ChangeContext } from "../../request/context.ts";
import { nowInSeconds, timeOf } from "../../store/time.ts";
import { type Mail, post, recipientsOf } from "../notices.ts";
import { isClaimed } from "./outbox.ts";

interface Digest extends Mail {
  readonly alerts: number;
}

const GAP_SECONDS = 600;
const MOST_LINES = 100;

/** By event. The outbox forgets what it has sent. */
const lastMailed = new Map<string, number>();

/** Whether a new process would mail an alert at once that this one would hold back. */
export function isHoldingAlertsBack(): boolean {
  return [...lastMailed.values()].some((time) => time + GAP_SECONDS > nowInSeconds());
}

/** Gives whether anyone will be told. */
export async function alert(context: ChangeContext, event: string, text: string): Promise<boolean> {
  const { db, now } = context;
  const to = await recipientsOf(context, event);
  if (to.length === 0) return false;
  const line = `${timeOf(now)} ${printable(bytesOf(text))}\n`;
  const rows = await db
    .selectFrom("outbox")
    .selectAll()
    .where("event", "=", event)
    .where("kind", "=", "mail")
    .execute();
  for (const row of rows.filter((one) => !isClaimed(one, now))) {
    const digest: Digest = JSON.parse(row.content);
    if (!digest.alerts || digest.to.join() !== to.join()) continue;
    const alerts = digest.alerts + 1;
    const more = alerts <= MOST_LINES ? line : alerts === MOST_LINES + 1 ? "The rest are left out.\n" : "";
    const content = JSON.stringify({ to, alerts, subject: `[${event}] ${alerts} alerts`, text: digest.text + more });
    await db.updateTable("outbox").set({ content }).where("id", "=", row.id).execute();
    return true;
  }
  const due = Math.min(now + GAP_SECONDS, Math.max(now, (lastMailed.get(event) ?? 0) + GAP_SECONDS));
  const first: Digest = { to, alerts: 1, subject: `[${event}] alert`, text: line };
  await post(context, event, first, due);
  lastMailed.set(event, due);
  return true;
}
