import type { Settings } from "../../system/settings.ts";
import type { Actor, PolicyEntries } from "../../wire/directory-messages.ts";
import type { Progress } from "../../wire/protocol.ts";
import type { Db, Engine } from "../store/engine.ts";

/** What an operation can ask of the daemon and the client while it runs. */
export interface Conversation {
  /** True once the daemon has stopped waiting for the answer. */
  readonly isAbandoned: boolean;
  upload(bytes: number): Promise<Buffer>;
  progress(progress: Progress): void;
  /** The `TrustedNames` of this host's op policy, which only root may read, as JSON. */
  trustedNames(): Promise<string>;
  /** Only a full administrator may be shown what this gives. */
  entries(user: string | null): Promise<PolicyEntries>;
}

/** One operation, inside its transaction. */
export interface Context {
  readonly db: Db;
  readonly actor: Actor;
  /** Undefined if the directory has never met the actor. */
  readonly actorId: number | undefined;
  readonly isFullAdministrator: boolean;
  readonly now: number;
  readonly settings: Settings;
  readonly conversation: Conversation;
}

export interface ChangeContext extends Context {
  readonly engine: Engine;
  readonly revision: number;
  readonly upload: Buffer;
  /** For the caller. */
  readonly notes: string[];
  /** The groups whose history this change belongs in, by id. */
  readonly touched: Map<number, string>;
}
