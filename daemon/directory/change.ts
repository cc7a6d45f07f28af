import { randomBytes } from "node:crypto";
import type { Settings } from "../system/settings.ts";
import type { Actor } from "../wire/directory-messages.ts";
import type { Changed } from "../wire/operations.ts";
import { keepingActorBound } from "./groups/mandatory.ts";
import { idsOf } from "./groups/principals.ts";
import { isInactive, isInGroup } from "./groups/rights.ts";
import { chargeAllowance } from "./request/allowance.ts";
import type { ChangeContext, Context, Conversation } from "./request/context.ts";
import type { OutboxKeeping } from "./request/operation.ts";
import { Refused } from "./request/refused.ts";
import type { Db, Engine } from "./store/engine.ts";
import { withReserve } from "./store/reserve.ts";
import { insertAll } from "./store/rows.ts";
import { ADMINISTRATORS } from "./store/schema.ts";
import { nowInSeconds } from "./store/time.ts";
import { UnknownOutcome } from "./store/unknown-outcome.ts";

export interface Session {
  readonly engine: Engine;
  readonly settings: Settings;
  readonly actor: Actor;
  readonly conversation: Conversation;
}

export interface ChangeOptions extends OutboxKeeping {
  readonly operation: string;
  readonly dryRun?: boolean;
  readonly upload?: Buffer;
}

const LONGEST_SUMMARY = 200_000;

export async function contextFor({ settings, actor, conversation }: Session, db: Db): Promise<Context> {
  const now = nowInSeconds();
  const actorId = (await idsOf(db, "user", [actor.name])).get(actor.name);
  if (!actor.isAdministrator && (await isInactive(db, actorId, now)))
    throw new Refused(`the account ${actor.name} is inactive`);
  const isFullAdministrator = actor.isAdministrator || (await isInGroup(db, actorId, ADMINISTRATORS.id, now));
  return { db, actor, actorId, isFullAdministrator, now, settings, conversation };
}

/** One transaction with its history row. If it changes nothing, or is a dry run, it leaves no trace. */
export async function applyChange<Result extends { readonly summary: string }>(
  session: Session,
  options: ChangeOptions,
  change: (context: ChangeContext) => Promise<Result>,
): Promise<Result & Changed> {
  let undone: (Result & Changed) | undefined;
  let sent: UnknownOutcome["change"];
  let isFullAdministrator = session.actor.isAdministrator;
  const noteActor = (context: ChangeContext): Promise<Result> => {
    isFullAdministrator = context.isFullAdministrator;
    return change(context);
  };
  try {
    const attempt = async (db: Db): Promise<Result & Changed> => {
      const result = await changeWithin(session, db, options, noteActor, options.keepsOutbox === "with history");
      // The daemon would not log it, and has told the caller to check.
      if (session.conversation.isAbandoned) throw new Error("the request was abandoned");
      sent = result.revision === null ? undefined : { revision: result.revision, summary: result.summary };
      if (sent) return result;
      if (options.keepsOutbox && !options.dryRun) {
        // No revision is used up for nothing.
        await db
          .updateTable("state")
          .set((state) => ({ revision: state("revision", "-", 1) }))
          .execute();
        return result;
      }
      undone = result;
      throw new Error("nothing to commit");
    };
    const isImport = options.upload !== undefined;
    return await withReserve(
      () => session.engine.write(attempt, { isBrief: !isImport }),
      () => isFullAdministrator && !isImport,
    );
  } catch (error) {
    if (undone) return undone;
    if (error instanceof UnknownOutcome) error.change = sent;
    throw error;
  }
}

/** The caller undoes the transaction if the revision is null. */
export async function changeWithin<Result extends { readonly summary: string }>(
  session: Session,
  db: Db,
  { operation, dryRun, upload = Buffer.alloc(0) }: ChangeOptions,
  change: (context: ChangeContext) => Promise<Result>,
  always = false,
): Promise<Result & Changed> {
  const { engine, actor } = session;
  const { revision } = await db
    .updateTable("state")
    .set((state) => ({ revision: state("revision", "+", 1) }))
    .returning("revision")
    .executeTakeFirstOrThrow();
  const context: ChangeContext = {
    ...(await contextFor(session, db)),
    engine,
    revision,
    upload,
    notes: [],
    touched: new Map(),
  };
  const result = await keepingActorBound(context, () => change(context));
  const summary =
    result.summary.length > LONGEST_SUMMARY ? `${result.summary.slice(0, LONGEST_SUMMARY)}...` : result.summary;
  const outcome = { ...result, summary, notes: context.notes };

  const changed = await db
    .selectFrom("journal")
    .select("id")
    .where("revision", "=", revision)
    .limit(1)
    .executeTakeFirst();
  if (dryRun || !(changed || always)) return { ...outcome, revision: null };
  const token = randomBytes(8).toString("hex");
  await db
    .insertInto("history")
    .values({ revision, time: context.now, who: actor.principal ?? actor.name, operation, summary, token })
    .execute();
  await insertAll(
    context,
    "history_groups",
    [...context.touched].map(([id, name]) => [id, revision, name]),
  );
  await chargeAllowance(context, operation);
  return { ...outcome, revision };
}
