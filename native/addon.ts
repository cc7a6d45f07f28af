import { createRequire } from "node:module";
import { getSystemErrorMap } from "node:util";

/** A failed system call, as the negative of its errno. */
export type Failure = number;

export interface Peer {
  readonly pid: number;
  readonly uid: number;
  readonly gid: number;
  readonly groups: readonly number[];
}

export interface Received {
  readonly length: number;
  /** The sending process, once `openPidfd` has been called for the socket; otherwise 0. */
  readonly sender: number;
}

declare const opaque: unique symbol;
export type Watcher = { readonly [opaque]: true };
export const READABLE = 1;
export const WRITABLE = 2;

/** What `ask` can do, each with a number and a Latin-1 text. The order is that of native/addon/questions.h. */
export const Ask = {
  /** A folder's descriptor, and the path of one of a process's files in /proc. */
  readFile: 0,
  readLink: 1,
  /** Name, uid, gid, home and shell, separated by NULs. */
  userById: 2,
  userByName: 3,
  /** Name and gid. */
  groupById: 4,
  groupByName: 5,
  /** A primary gid and a user's name; gives 32-bit gids in the machine's byte order. */
  groupsOf: 6,
  close: 7,
  /** A netgroup, a host and a user, separated by newlines; gives "" if the netgroup holds them. */
  inNetgroup: 8,
  /** A path; gives its uid, gid and mode. */
  stat: 9,
  /** The last change, the maximum age, the days of grace and the expiry, separated by NULs. Never the hash. */
  shadowByName: 10,
  /** An open /proc/PID and a link in it. Where root may not read that, it is read as the process's own user. */
  readProcessLink: 11,
} as const;
export type Question = readonly [kind: (typeof Ask)[keyof typeof Ask], number: number, text: string];
/** Latin-1 text, null for "no such name", or a failure. */
export type Answer = string | null | Failure;

/** Descriptors made here are non-blocking and close on exec. Only `ask` can take long, and it has its own threads. */
interface Addon {
  listen(path: string): number | Failure;
  accept(listener: number): number | Failure;
  connect(path: string): number | Failure;
  connectDatagram(path: string): number | Failure;
  socketPair(): readonly [number, number] | Failure;
  send(socket: number, data: Uint8Array, passed: readonly number[]): number | Failure;
  /** Fails with EBADMSG, and takes nothing, if descriptors are next. */
  receive(socket: number, into: Uint8Array): Received | Failure;
  peer(socket: number): Peer | Failure;
  peerPidfd(socket: number): number | Failure;
  openPidfd(socket: number, pid: number): number | Failure;
  hasExited(pidfd: number): boolean;
  takeReadLease(file: number): number | Failure;
  lock(file: number): number | Failure;
  /** For paths that each end in a NUL: a text that differs once one of those files has changed, come or gone. */
  stateOfFiles(paths: Uint8Array): string | Failure;
  /** Whose rights this thread alone has on files. */
  setFileIdentity(uid: number, gid: number): void;
  leaveSessionKeyring(): number | Failure;
  forbidCoreDumps(): number | Failure;
  /** From now on, what SQLite may spend on connections that have loaded this addon. Zeros lift the bound. */
  boundStoreRead(milliseconds: number, bytes: number): void;
  watch(file: number, onReady: (events: number) => void): Watcher | Failure;
  watchFor(watcher: Watcher, events: number): number | Failure;
  unwatch(watcher: Watcher): void;
  ask(questions: readonly Question[]): Promise<readonly Answer[]>;
}

export const native: Addon = createRequire(import.meta.url)("./addon.node");

export function describeFailure(failure: Failure): string {
  return getSystemErrorMap().get(failure)?.[1] ?? `error ${-failure}`;
}

export function systemError(action: string, failure: Failure): Error {
  return new Error(`cannot ${action}: ${describeFailure(failure)}`);
}

/** The descriptor or count that a call gave, or else an error that says what could not be done. */
export function orThrow(outcome: number | Failure, action: string): number {
  if (outcome < 0) throw systemError(action, outcome);
  return outcome;
}

export function socketPair(): readonly [number, number] {
  const ends = native.socketPair();
  if (typeof ends === "number") throw systemError("make a socket pair", ends);
  return ends;
}
