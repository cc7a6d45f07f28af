import { setTimeout as sleep } from "node:timers/promises";
import { ROOT, type Uid } from "../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../policy/refusal.ts";
import { LIMITS } from "../../system/limits.ts";
import type { Channel, End, Frame } from "./channel.ts";

/** Lets a few tasks run at once, and queues the rest. */
class Lane {
  #free: number;
  readonly #queue: (() => void)[] = [];

  constructor(width: number) {
    this.#free = width;
  }

  /** True if there was a wait. */
  async enter(): Promise<boolean> {
    if (this.#free === 0) return new Promise((resolve) => this.#queue.push(() => resolve(true)));
    this.#free--;
    return false;
  }

  leave(): void {
    const next = this.#queue.shift();
    // After the event loop has had a turn, so that a queue of one user's calls does not run back to back.
    if (next) setImmediate(next);
    else this.#free++;
  }
}

/** What one uid is using. */
class Share {
  connections = 0;
  bytes = 0;
  commands = 0;
  authentications = 0;
  readonly light = new Lane(LIMITS.decisionsPerUser);
  readonly heavy = new Lane(1);
  readonly directory = new Lane(LIMITS.directoryCallsPerUser);
}

const shares = new Map<string, Share>();
/** Connections that have yet to send a whole request, oldest first, with the length that each has claimed. */
const unfinished = new Map<Channel, number>();
let unfinishedBytes = 0;

function forgetUnfinished(channel: Channel): void {
  unfinishedBytes -= unfinished.get(channel) ?? 0;
  unfinished.delete(channel);
}

function noteUnfinished(channel: Channel, bytes: number): void {
  unfinished.set(channel, bytes);
  unfinishedBytes += bytes;
  for (const [oldest] of unfinished) {
    if (unfinished.size <= LIMITS.unfinishedConnections && unfinishedBytes <= LIMITS.unfinishedBytes) return;
    forgetUnfinished(oldest);
    oldest.interrupt(refusal("the daemon is busy, and this request was slow to arrive"));
  }
}

export function runningCommands(): number {
  return [...shares.values()].reduce((sum, share) => sum + share.commands, 0);
}

/** One connection's claim on its user's share of the daemon. */
export class Ticket {
  readonly #key: string;
  readonly #share: Share;
  readonly #mostConnections: number;
  #bytes = 0;

  /** Name look-ups have a share of their own, so that a user's calls cannot keep them from logging in. */
  constructor(uid: Uid, service: "calls" | "names" = "calls") {
    this.#key = `${service} ${uid}`;
    this.#share = shares.get(this.#key) ?? new Share();
    shares.set(this.#key, this.#share);
    this.#share.connections++;
    // Any user can start setuid programs, whose look-ups count as root's, and must not use up those of sshd.
    this.#mostConnections = uid === ROOT && service === "names" ? Number.POSITIVE_INFINITY : LIMITS.connectionsPerUser;
  }

  async receiveRequest(channel: Channel): Promise<Frame | End | Refusal> {
    if (this.#share.connections > this.#mostConnections) {
      return refusal(`you have over ${LIMITS.connectionsPerUser} requests open; wait for some to finish`);
    }
    noteUnfinished(channel, 0);
    try {
      return await channel.receive({ seconds: LIMITS.requestSeconds, admit: (bytes) => this.#reserve(channel, bytes) });
    } finally {
      forgetUnfinished(channel);
    }
  }

  /** A stuck task keeps its turn, so a look-up that hangs ties up only a few threads, and only its own user's calls. */
  async inTurn<T>(task: () => Promise<T>): Promise<T> {
    const isHeavy = this.#bytes > LIMITS.lightRequestBytes;
    const lane = isHeavy ? this.#share.heavy : this.#share.light;
    await lane.enter();
    const began = performance.now();
    try {
      return await task();
    } finally {
      // Reading a large request holds the event loop, so the others then get it for as long.
      if (isHeavy) void sleep(Math.min(performance.now() - began, 1000)).then(() => lane.leave());
      else lane.leave();
    }
  }

  async inDirectoryTurn<T>(task: (hasWaited: boolean) => Promise<T>): Promise<T> {
    return task(await this.#share.directory.enter()).finally(() => this.#share.directory.leave());
  }

  async whileAuthenticating<T>(task: () => Promise<T>): Promise<T | Refusal> {
    if (this.#share.authentications >= LIMITS.authenticationsPerUser) {
      return refusal(`you have ${LIMITS.authenticationsPerUser} password prompts open; answer or end some`);
    }
    this.#share.authentications++;
    // Each starts a process, which holds the event loop for a moment, so a user's are spaced out.
    await sleep(50 * (this.#share.authentications - 1));
    return task().finally(() => this.#share.authentications--);
  }

  /** Counts a command until the returned function is called. */
  startCommand(): (() => void) | Refusal {
    if (this.#share.commands >= LIMITS.commandsPerUser) {
      return refusal(`you have ${LIMITS.commandsPerUser} commands running; wait for some to finish`);
    }
    this.#share.commands++;
    return () => {
      this.#share.commands--;
      this.#forgetIfIdle();
    };
  }

  release(): void {
    this.#share.connections--;
    this.#share.bytes -= this.#bytes;
    this.#forgetIfIdle();
  }

  /** Counts memory that is held for this connection, until it is released. */
  charge(bytes: number): Refusal | undefined {
    if (this.#share.bytes + bytes > LIMITS.bytesPerUser) {
      return refusal(`your open requests come to over ${LIMITS.bytesPerUser >> 20} MiB; wait for some to finish`);
    }
    this.#bytes += bytes;
    this.#share.bytes += bytes;
    return undefined;
  }

  #reserve(channel: Channel, bytes: number): Refusal | undefined {
    if (bytes > LIMITS.requestBytes) return refusal(`the request is over ${LIMITS.requestBytes >> 20} MiB`);
    const tooMuch = this.charge(bytes);
    if (!tooMuch) noteUnfinished(channel, bytes);
    return tooMuch;
  }

  #forgetIfIdle(): void {
    if (this.#share.connections === 0 && this.#share.commands === 0) shares.delete(this.#key);
  }
}
