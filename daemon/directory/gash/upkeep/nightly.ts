// One night's work, in one transaction. Writers take turns, so a second run finds nothing left to do.

import { sql } from "kysely";
import { describeFindings, type Finding, findings } from "../../../../policy/gash/check.ts";
import { messageOf } from "../../../system/errors.ts";
import type { NightlyReport, Removal } from "../../../wire/operations.ts";
import type { ChangeContext } from "../../request/context.ts";
import { timeOf, WEEK } from "../../store/time.ts";
import { REFERRERS, watch } from "../effects.ts";
import { announce, recipientsOf } from "../notices.ts";
import { checkStore } from "./check.ts";
import { lossesOf, remove, type Scheduled, scheduled } from "./removals.ts";

const EVENT = "site.nightly";
/** A group cannot go while it is a user's default group. */
const ORDER: readonly Removal["kind"][] = ["user", "group", "netgroup"];

const label = ({ kind, name }: Removal): string => `${kind} ${name}`;

export async function nightly(
  context: ChangeContext,
  dryRun = false,
): Promise<Omit<NightlyReport, "revision" | "notes">> {
  const { db, now } = context;
  const all = await scheduled(db);
  const due = all.filter((one) => one.due <= now);
  // Whoever acts gets no mail of the side effects, but at night nobody is there to see them.
  const unattended = { ...context, actor: { ...context.actor, name: "" } };
  const effectsOf = await watch(unattended, "supergash", [
    ...new Set(due.flatMap(({ removal }) => REFERRERS[removal.kind])),
  ]);
  const { removed, failed, losses } = await removeDue(context, due);
  const cause = removed.length === 1 ? `the inactive ${removed.map(label).join()}` : "inactive records";
  const effects = [
    ...(await effectsOf(`The nightly run removed ${cause}`, removed)).map(({ text }) => text),
    ...losses,
  ];
  const reminded = await remind(
    context,
    // Read again, since a removal takes its user off the reminders.
    (await scheduled(db)).filter((one) => one.due > now),
  );
  let found: Finding[] = [];
  const broken = await attempt(context, async () => {
    found = await checkStore(db, now, true);
  });
  if (broken) found = findings("error", [`the check could not finish: ${broken}`]);

  const done = [
    ...removed.map((one) => `${dryRun ? "would remove" : "removed"} ${label(one)}`),
    ...failed.map((one) => `could not remove ${label(one)}: ${one.error}`),
    ...reminded.map((one) => `${dryRun ? "would send" : "sent"} a reminder about ${label(one)}`),
  ];
  if (done.length === 0) done.push("nothing was due");
  const checked = describeFindings(found);
  const report = `${[...done, ...effects.map((text) => (dryRun ? `would have ${text}` : text)), ...checked].join("\n")}\n`;
  const subject = `${timeOf(now).slice(0, 10)}: ${removed.length} removed, ${failed.length} failed, ${checked.at(-1)}`;
  await announce(context, EVENT, subject, report);
  if ((await recipientsOf(context, EVENT)).length === 0)
    context.notes.push(`this report is mailed to nobody; see \`gash route create ${EVENT}\``);
  return { summary: `nightly: ${done.join("; ")}`, removed, failed, reminded, findings: found, report };
}

async function removeDue(
  context: ChangeContext,
  due: readonly Scheduled[],
): Promise<{ removed: Removal[]; failed: Removal[]; losses: string[] }> {
  const losses: string[] = [];
  const [removed, failed]: [Removal[], Removal[]] = [[], []];
  for (const { id, removal } of ORDER.flatMap((kind) => due.filter((one) => one.removal.kind === kind))) {
    const error = await attempt(context, async (inner) => {
      const lost = await lossesOf(inner.db, removal);
      await remove(inner, removal);
      const others = removal.notify.filter((name) => removal.kind !== "user" || name !== removal.name);
      const text = `The inactive ${label(removal)} has been removed.\n`;
      await announce(inner, `${removal.kind}.remove`, `removed ${label(removal)}`, text, others);
      losses.push(...lost);
    });
    if (error !== null) await context.db.updateTable("inactive").set({ error }).where("id", "=", id).execute();
    (error === null ? removed : failed).push({ ...removal, error });
  }
  return { removed, failed, losses };
}

async function remind(context: ChangeContext, coming: readonly Scheduled[]): Promise<Removal[]> {
  const { db, now } = context;
  const reminded: Removal[] = [];
  for (const { id, remindAt, removal } of coming) {
    if (remindAt === null || remindAt > now) continue;
    const { kind, name, due, notify } = removal;
    const headline = `${label(removal)} will be removed on ${due.slice(0, 10)}`;
    const text = `The inactive ${headline}.\nIts delegate or a full administrator can keep it with: gash ${kind} modify ${name} --reactivate\n`;
    await announce(context, `${kind}.remind`, headline, text, notify);
    // On the same day of the week, however many nights were missed.
    const remind_at = now + WEEK - ((now - remindAt) % WEEK);
    await db.updateTable("inactive").set({ remind_at }).where("id", "=", id).execute();
    reminded.push(removal);
  }
  return reminded;
}

/** Work that fails leaves nothing behind, and gives its error. */
async function attempt(context: ChangeContext, work: (inner: ChangeContext) => Promise<void>): Promise<string | null> {
  const { db } = context;
  const inner: ChangeContext = { ...context, notes: [], touched: new Map() };
  let failure: string | null = null;
  await sql`savepoint attempt`.execute(db);
  try {
    await work(inner);
    context.notes.push(...inner.notes);
    for (const [id, name] of inner.touched) context.touched.set(id, name);
  } catch (error) {
    // If the whole transaction is gone, as on a full disk, the first error says why.
    await sql`rollback to savepoint attempt`.execute(db).catch(() => Promise.reject(error));
    failure = messageOf(error).replaceAll("\n", "; ");
  }
  await sql`release savepoint attempt`.execute(db);
  return failure;
}
