import * as v from "valibot";
import { shown } from "../../policy/groups/names.ts";
import { wrongUsage } from "../../policy/refusal.ts";
import type { Settings } from "../system/settings.ts";
import type { Errand } from "../wire/directory-messages.ts";
import type { Changed } from "../wire/operations.ts";
import { applyChange, contextFor, type Session } from "./change.ts";
import { OPERATIONS } from "./operations.ts";
import type { Context, Conversation } from "./request/context.ts";
import { describeIssue } from "./request/inputs.ts";
import type { Changing, Reading } from "./request/operation.ts";
import { Refused } from "./request/refused.ts";
import type { Engine } from "./store/engine.ts";
import type { Store } from "./store/store.ts";
import { writableAuthority } from "./store/store.ts";

export interface Performed {
  readonly result: unknown;
  /** Whether there may be something new in the outbox. */
  readonly mayHavePosted?: boolean;
  readonly change?: { readonly revision: number; readonly summary: string };
}

/** Every request takes this one path: find the operation, check the input, check the right, run it in a transaction. */
export async function perform(
  store: Store,
  settings: Settings,
  errand: Errand,
  conversation: Conversation,
): Promise<Performed> {
  const { actor, operation } = errand;
  const table: Readonly<Record<string, Reading<unknown, unknown> | Changing<unknown, Changed>>> = OPERATIONS;
  const definition = Object.hasOwn(table, operation) ? table[operation] : undefined;
  if (!definition)
    throw new Refused(
      wrongUsage(`the directory has no operation ${shown(operation)}; it may be older than this program`),
    );
  const parsed = v.safeParse(definition.input, errand.input, { abortEarly: true });
  if (!parsed.success)
    throw new Refused(wrongUsage(`${operation}: ${describeIssue(definition.input, parsed.issues[0])}`));

  const input = parsed.output;
  const sessionOn = (engine: Engine): Session => ({ engine, settings, actor, conversation });
  const readAllowed = <T>(engine: Engine, work: (context: Context) => Promise<T>): Promise<T> =>
    engine.read(async (db) => {
      const context = await contextFor(sessionOn(engine), db);
      await definition.may(context, input);
      return work(context);
    });
  if ("read" in definition) {
    if (definition.grants && (await store.state()).database?.isStale)
      throw new Refused("this host has been out of touch with the database for too long to say");
    const authority = definition.needsAuthority?.(input)
      ? await store.authority()
      : definition.prefersAuthority && (await writableAuthority(store));
    const engine = authority ?? (await store.local());
    return { result: await readAllowed(engine, (context) => definition.read(context, input, engine === authority)) };
  }

  const session = sessionOn(await store.authority());
  const { relay } = definition;
  const site = store.outOfTurn;
  const database = relay && (await store.state()).database;
  if (relay && site && database && !database.mayWrite && !database.error)
    return { result: await readAllowed(await store.local(), (context) => relay(context, input, site)) };
  // Before the transaction, so that a slow client holds up no other writer.
  const size = definition.uploadSize?.(input);
  const upload =
    size === undefined ? undefined : await conversation.upload(await readAllowed(session.engine, async () => size));
  const dryRun = v.is(v.object({ dryRun: v.literal(true) }), input);
  const { keepsOutbox } = definition;
  const result = await applyChange(session, { operation, dryRun, upload, keepsOutbox }, async (context) => {
    await definition.may(context, input);
    return definition.change(context, input);
  });
  return {
    result,
    mayHavePosted: result.revision !== null || keepsOutbox !== undefined,
    change: result.revision === null ? undefined : { revision: result.revision, summary: result.summary },
  };
}
