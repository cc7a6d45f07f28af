import { closeSync } from "node:fs";
import { constants } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { Ask, native, READABLE, systemError, type Watcher, WRITABLE } from "../../../native/addon.ts";
import { type Refusal, refusal } from "../../../policy/refusal.ts";
import { encodeFrame, FrameSplitter } from "../../wire/frames.ts";
import { setDeadline } from "./deadlines.ts";

export type Framing = Pick<FrameSplitter, "push" | "isEmpty" | "announced" | "next">;

export interface Frame {
  readonly kind: "frame";
  readonly body: Buffer;
  /** The process that sent the last of it, if the socket was set to tell. */
  readonly sender: number;
}

/** The other end closed the socket between frames. */
export interface End {
  readonly kind: "end";
}

export interface Expectation {
  readonly seconds?: number;
  /** Asked once, with the length that the frame claims, before the rest is read. */
  readonly admit?: (length: number) => Refusal | undefined;
}

interface Reader {
  readonly resolve: (outcome: Frame | End | Refusal) => void;
  admit: Expectation["admit"];
  clearDeadline: (() => void) | undefined;
}

interface Outgoing {
  data: Buffer;
  passed: readonly number[];
  readonly resolve: (sent: boolean) => void;
}

const WOULD_BLOCK = -constants.errno.EAGAIN;
const scratch = Buffer.allocUnsafe(256 * 1024);

/** Frames on a Unix socket that may carry descriptors out, and never in. It reads only while a frame is awaited. */
export class Channel {
  readonly fd: number;
  readonly #frames: Framing;
  readonly #outgoing: Outgoing[] = [];
  #reader: Reader | undefined;
  #watcher: Watcher | undefined;
  #watched: number | undefined = 0;
  #sender = 0;
  #closed = false;

  constructor(fd: number, frames: Framing = new FrameSplitter()) {
    this.#frames = frames;
    this.fd = fd;
  }

  receive({ seconds, admit }: Expectation = {}): Promise<Frame | End | Refusal> {
    return new Promise((resolve) => {
      const reader: Reader = { resolve, admit, clearDeadline: undefined };
      this.#reader = reader;
      if (this.#closed) this.interrupt({ kind: "end" });
      else if (!this.#deliver()) this.#read();
      if (this.#reader === reader && seconds) {
        const giveUp = (): void => {
          this.#read(); // after a stall of our own, timers run before the socket is looked at
          this.interrupt(refusal(`no whole request came within ${seconds} seconds`));
        };
        reader.clearDeadline = setDeadline(seconds, giveUp);
      }
      this.#watch();
    });
  }

  /** Ends the wait for a frame. */
  interrupt(outcome: Frame | End | Refusal): void {
    const reader = this.#reader;
    this.#reader = undefined;
    reader?.clearDeadline?.();
    reader?.resolve(outcome);
  }

  /** True once the kernel has all of it. The descriptors must stay open until then. */
  send(message: object, passed: readonly number[] = []): Promise<boolean> {
    return this.sendRaw(encodeFrame(message), passed);
  }

  sendRaw(data: Buffer, passed: readonly number[] = []): Promise<boolean> {
    return new Promise((resolve) => {
      if (this.#closed) return resolve(false);
      this.#outgoing.push({ data, passed, resolve });
      this.#write();
      this.#watch();
    });
  }

  /** For a socket whose other end is ours. */
  close(): void {
    if (this.#stop()) closeSync(this.fd);
  }

  /** For a caller's socket. Descriptors may be queued in it, and closing one of those can block. */
  async closeAside(): Promise<void> {
    if (!this.#stop()) return;
    while ((await native.ask([[Ask.close, this.fd, ""]]))[0] !== null) await sleep(1000); // no thread was to be had
  }

  #stop(): boolean {
    if (this.#closed) return false;
    this.#closed = true;
    if (this.#watcher) native.unwatch(this.#watcher);
    this.interrupt({ kind: "end" });
    for (const { resolve } of this.#outgoing.splice(0)) resolve(false);
    return true;
  }

  #watch(): void {
    const events = (this.#reader ? READABLE : 0) | (this.#outgoing.length > 0 ? WRITABLE : 0);
    if (this.#closed || events === this.#watched) return;
    if (!this.#watcher) {
      const watcher = native.watch(this.fd, () => this.#onReady());
      if (typeof watcher === "number") throw systemError("watch a socket", watcher);
      this.#watcher = watcher;
    }
    native.watchFor(this.#watcher, events);
    this.#watched = events;
  }

  #onReady(): void {
    this.#watched = undefined; // after an error, libuv has stopped watching
    this.#write();
    if (this.#reader) this.#read();
    this.#watch();
  }

  /** One read for each turn of the event loop, so that a fast sender cannot keep the others out. */
  #read(): void {
    const got = native.receive(this.fd, scratch);
    if (got === WOULD_BLOCK) return;
    if (got === -constants.errno.EBADMSG) {
      this.interrupt(refusal("a request may carry no descriptors"));
    } else if (typeof got === "number" || got.length === 0) {
      this.interrupt(this.#frames.isEmpty ? { kind: "end" } : refusal("the request was cut short"));
    } else {
      this.#sender = got.sender;
      this.#frames.push(Buffer.from(scratch.subarray(0, got.length)));
      this.#deliver();
    }
  }

  #deliver(): boolean {
    const length = this.#frames.announced;
    if (length === undefined || !this.#reader) return false;
    const objection = this.#reader.admit?.(length);
    if (this.#reader) this.#reader.admit = undefined;
    const body = objection ? undefined : this.#frames.next();
    if (objection) this.interrupt(objection);
    if (body) this.interrupt({ kind: "frame", body, sender: this.#sender });
    return !this.#reader;
  }

  #write(): void {
    for (let [next] = this.#outgoing; next; [next] = this.#outgoing) {
      const sent = native.send(this.fd, next.data, next.passed);
      if (sent === WOULD_BLOCK) return;
      if (sent >= 0 && sent < next.data.length) {
        next.data = next.data.subarray(sent);
        next.passed = [];
      } else {
        this.#outgoing.shift();
        next.resolve(sent >= 0);
      }
    }
  }
}
