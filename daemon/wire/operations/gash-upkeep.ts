// What keeps gash's records in order between commands.
import type { Finding } from "../../../policy/gash/check.ts";
import type { Changed, Operation, Time } from "./common.ts";
import type { ActingAs } from "./gash.ts";

export interface Removal {
  readonly kind: "user" | "group" | "netgroup";
  readonly name: string;
  readonly due: Time;
  /** Who is reminded each week. */
  readonly notify: readonly string[];
  /** Why the last attempt failed. */
  readonly error: string | null;
}

/** Mail that is yet to be sent, or an op command that is yet to be run. */
export interface Waiting {
  readonly id: string;
  readonly kind: "mail" | "op";
  readonly event: string;
  readonly time: Time;
  /** The subject and recipients, or the command. */
  readonly what: string;
  readonly tries: number;
  readonly nextTry: Time;
  readonly error: string | null;
}

export interface Pending {
  readonly removals: readonly Removal[];
  /** Null unless the caller is a full administrator, on a host that may write. */
  readonly outbox: readonly Waiting[] | null;
}

export interface NightlyReport extends Changed {
  readonly removed: readonly Removal[];
  readonly failed: readonly Removal[];
  readonly reminded: readonly Removal[];
  readonly findings: readonly Finding[];
  /** All of that, as it is mailed. */
  readonly report: string;
}

export interface UpkeepOperations {
  /** The removals that the caller may edit, soonest first. */
  "site.pending": Operation<ActingAs, Pending>;
  /** This and the rest are for full administrators. */
  "site.nightly": Operation<{ readonly dryRun?: boolean }, NightlyReport>;
  "site.check": Operation<Record<string, never>, readonly Finding[]>;
  /** Mails those whom the event is routed to. */
  "site.alert": Operation<{ readonly event: string; readonly text: string }, Changed>;
  /** Makes everything in the outbox due now. */
  "site.retry": Operation<Record<string, never>, Changed>;
  /** Gives up on one item in the outbox. */
  "site.discard": Operation<{ readonly id: string }, Changed>;
}
