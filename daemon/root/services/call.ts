import type { Channel } from "../connection/channel.ts";
import type { Ticket } from "../connection/shares.ts";
import type { CallRecord } from "./log/call-record.ts";

/** One connection, for whatever has to talk to the client before the last reply. */
export interface Call {
  readonly channel: Channel;
  readonly ticket: Ticket;
  readonly record: CallRecord;
  /** Ends every wait for the client when the daemon stops. */
  readonly stopping: AbortSignal;
}
