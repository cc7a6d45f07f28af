import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const FOLDER = "/run/crowd";
const PROCESSES = 2;
const PATIENCE_MS = 600_000;

export interface Orders {
  address: string;
  /** Each host starts with a copy of it. */
  cache: string;
  folders: string[];
}

export type Question = { kind: "seen" } | { kind: "members" } | { kind: "reached"; revision: number; since: number };

/** What one host has been through. Times are from `Date.now()`. */
export interface Seen {
  revisions: { revision: number; at: number }[];
  inTouchAt: number;
  reloadedAt: number;
}

/** More hosts than a machine has room for daemons: only the part of each that follows the site. */
export class Crowd {
  readonly #children: ChildProcess[] = [];

  get pids(): number[] {
    return this.#children.map(({ pid }) => Number(pid));
  }

  async start(size: number, address: string, cache: string): Promise<void> {
    const all = Array.from({ length: size }, (_, n) => `${FOLDER}/${n}`);
    for (let index = 0; index < PROCESSES; index++) {
      const orders: Orders = { address, cache, folders: all.filter((_, n) => n % PROCESSES === index) };
      const child = fork(new URL("crowd-process.ts", import.meta.url), [JSON.stringify(orders)]);
      this.#children.push(child.on("exit", endedEarly));
    }
    await Promise.all(this.#children.map((child) => once(child, "message")));
  }

  seen = () => this.#ask<Seen>({ kind: "seen" });

  /** How many memberships each host's cache holds. */
  members = () => this.#ask<number>({ kind: "members" });

  /** Whether every host has this revision, and has been in touch with the database since that time. */
  async hasReached(revision: number, since = 0): Promise<boolean> {
    return (await this.#ask<boolean>({ kind: "reached", revision, since })).every(Boolean);
  }

  async untilReached(revision: number, since = 0): Promise<void> {
    for (const deadline = Date.now() + PATIENCE_MS; !(await this.hasReached(revision, since)); await sleep(100))
      if (Date.now() > deadline) throw new Error(`gave up waiting for all hosts to reach revision ${revision}`);
  }

  async stop(): Promise<void> {
    for (const child of this.#children.splice(0)) {
      child.off("exit", endedEarly).kill("SIGKILL");
      await once(child, "exit");
    }
    rmSync(FOLDER, { recursive: true });
  }

  async #ask<Answer>(question: Question): Promise<Answer[]> {
    for (const child of this.#children) child.send(question);
    return (await Promise.all(this.#children.map((child) => once(child, "message")))).flatMap(([answers]) => answers);
  }
}

function endedEarly(): never {
  throw new Error("a process of the crowd has ended");
}
