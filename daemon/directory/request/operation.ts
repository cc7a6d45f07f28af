import type * as v from "valibot";
import type { Changed, InputOf, OperationName, ResultOf } from "../../wire/operations.ts";
import type { OutOfTurn } from "../store/store.ts";
import type { ChangeContext, Context } from "./context.ts";

interface Guarded<Input> {
  readonly input: v.GenericSchema<unknown, Input>;
  /** Throws a refusal unless the actor may do this. It runs in the same transaction as the handler. */
  may(context: Context, input: Input): void | Promise<void>;
}

export interface Reading<Input, Result> extends Guarded<Input> {
  /** Its answer lets someone in, so a stale cache must not give it. */
  readonly grants?: true;
  /** For what no cache holds: the journal, and password hashes. */
  needsAuthority?(input: Input): boolean;
  /** It reads the authority where this host may write, and so can see the outbox, and elsewhere the cache. */
  readonly prefersAuthority?: true;
  read(context: Context, input: Input, isAuthority?: boolean): Promise<Result>;
}

export interface OutboxKeeping {
  /** The outbox is not journaled. A change to it alone is undone, unless this says how to keep it. */
  readonly keepsOutbox?: "with history" | "without history";
}

export interface Changing<Input, Result> extends Guarded<Input>, OutboxKeeping {
  /** How many bytes the client is to send, once it is known to be allowed to. */
  uploadSize?(input: Input): number;
  /** What a read-only host does in place of the change. */
  relay?(context: Context, input: Input, site: OutOfTurn): Promise<Result>;
  change(context: ChangeContext, input: Input): Promise<Omit<Result, "revision" | "notes">>;
}

export type Definition<Name extends OperationName> =
  ResultOf<Name> extends Changed ? Changing<InputOf<Name>, ResultOf<Name>> : Reading<InputOf<Name>, ResultOf<Name>>;

/** Part of the table of operations. */
export type Definitions<Names extends OperationName> = { readonly [Name in Names]: Definition<Name> };
