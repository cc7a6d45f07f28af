import { spawn } from "node:child_process";
import { closeSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as v from "valibot";
import { native, socketPair } from "../../native/addon.ts";
import type { CallRecord } from "../audit/call-record.ts";
import { Channel } from "../server/channel.ts";
import { decodeBody, encodeFrame } from "../wire/frames.ts";
import { type Plan, planMessage } from "./plan.ts";

const PROGRAM = fileURLToPath(new URL("../../native/launcher", import.meta.url));
const FORK = encodeFrame({ kind: "fork" });

const Outcome = v.object({
  status: v.number(),
  signal: v.number(),
  failure: v.instance(Buffer),
  milliseconds: v.number(),
});

export interface Running {
  readonly kind: "running";
  /** Settles when the end of the command has been logged. */
  readonly ended: Promise<void>;
}

/** Keeps one launcher ready, forked by a small parent process that is started again if it dies. */
export class Launchers {
  #parent: number | undefined;
  #spare: Channel | undefined;

  prepare(): void {
    this.#spare ??= this.#fork();
  }

  /** Hands over the plan and the client's connection. The launcher needs nothing more from the daemon. */
  async launch(plan: Plan, client: Channel, callerFolder: number, record: CallRecord): Promise<Running> {
    const message = planMessage(plan, record.tag, record.prefix);
    // The grant goes first, so that it cannot be overtaken by a message from the launcher.
    void client.send({ kind: "granted" });
    for (let tries = 0; tries < 3; tries++) {
      const launcher = this.#spare ?? this.#fork();
      this.#spare = undefined;
      if (await launcher.send(message, [client.fd, callerFolder])) {
        return { kind: "running", ended: this.#follow(launcher, record) };
      }
      launcher.close();
    }
    throw new Error("no launcher could be started; the host may be out of processes or memory");
  }

  async #follow(launcher: Channel, record: CallRecord): Promise<void> {
    const report = launcher.receive();
    // Forking the next launcher would take a processor from a short command, so it waits for the command or a moment.
    const timer = setTimeout(() => this.#tryPrepare(), 5);
    const arrived = await report;
    clearTimeout(timer);
    const outcome = arrived.kind === "frame" ? decodeBody(arrived.body) : undefined;
    if (await record.finished(v.is(Outcome, outcome) ? outcome : undefined)) await launcher.send({ kind: "logged" });
    launcher.close();
    this.#tryPrepare();
  }

  #tryPrepare(): void {
    try {
      this.prepare();
    } catch {
      // The next launch tries again, and has a caller to tell.
    }
  }

  #fork(): Channel {
    const [ours, theirs] = socketPair();
    try {
      if (this.#parent === undefined || native.send(this.#parent, FORK, [theirs]) < 0) {
        native.send(this.#startParent(), FORK, [theirs]);
      }
      return new Channel(ours);
    } catch (error) {
      closeSync(ours);
      throw error;
    } finally {
      closeSync(theirs);
    }
  }

  /** It ends by itself when our end of its socket closes. */
  #startParent(): number {
    const [ours, theirs] = socketPair();
    if (this.#parent !== undefined) closeSync(this.#parent);
    this.#parent = ours;
    try {
      const child = spawn(PROGRAM, [], {
        argv0: "opd-launcher",
        cwd: "/",
        env: {},
        detached: true,
        stdio: ["ignore", "ignore", "inherit", theirs],
      });
      child.on("error", () => {}).unref(); // a parent that did not start shows as a launcher that does not answer
    } finally {
      closeSync(theirs);
    }
    return ours;
  }
}
