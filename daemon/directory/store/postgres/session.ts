// What opd sets on the server, and what it learns of it. A pooler lends a server for one transaction at a time, so
// through one, nothing that is set or learnt may outlast a transaction.
import type pg from "pg";
import { KEEP_ALIVE_SECONDS } from "./client.ts";

// A writer that vanishes must not keep its lock: between statements the first timeout ends it, and within one TCP's do.
// The planner's statistics know nothing of rows added in this transaction.
const SETTINGS = [
  "idle_in_transaction_session_timeout = '60s'",
  "lock_timeout = '15s'",
  "synchronous_commit = on",
  "jit = off",
  "enable_seqscan = off",
  "client_min_messages = warning",
];
const TCP_SETTINGS = [
  `tcp_keepalives_idle = ${KEEP_ALIVE_SECONDS}`,
  "tcp_keepalives_interval = 10",
  "tcp_keepalives_count = 3",
  "tcp_user_timeout = '60s'",
];
const FOR_SESSION = [...SETTINGS, ...TCP_SETTINGS].map((setting) => `set ${setting}`).join("; ");
const FOR_TRANSACTION = SETTINGS.map((setting) => `set local ${setting}`).join("; ");
const ABOUT = `select pg_backend_pid() as backend, pg_is_in_recovery() as "isStandby",
  pg_is_in_recovery() or current_setting('default_transaction_read_only')::boolean as "isReadOnly"`;

export interface Session {
  readonly isPooled: boolean;
  /** The server's process. Through a pooler there is one only during a transaction. */
  readonly backend: number | undefined;
  readonly isStandby: boolean;
  readonly isReadOnly: boolean;
}

/** A server names its own process when a client logs in. A pooler has none to name yet, and makes a number up. */
export async function startSession(client: pg.Client): Promise<Session> {
  const [about] = (await client.query(ABOUT)).rows;
  if (about.backend !== (client as pg.Client & { processID: number }).processID)
    return { ...about, isPooled: true, backend: undefined };
  await client.query(FOR_SESSION);
  return { ...about, isPooled: false };
}

/** Begins a transaction through a pooler, in one round trip. The pooler may have been pointed at another server. */
export async function beginPooled(query: (text: string) => Promise<pg.QueryResult>, begin: string): Promise<Session> {
  // What comes before `begin` in the same message is part of its transaction, so `begin` can override it.
  const results = [await query(`${FOR_TRANSACTION}; ${begin}; ${ABOUT}`)].flat();
  return { ...results.at(-1)?.rows[0], isPooled: true };
}

export function isOfKind({ isStandby, isReadOnly }: Session, target: string): boolean {
  if (target === "primary" || target === "standby") return isStandby === (target === "standby");
  if (target === "read-write" || target === "read-only") return isReadOnly === (target === "read-only");
  return true;
}
