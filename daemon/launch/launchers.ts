import { spawn } from "node:child_process";
import { closeSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as v from "valibot";
import { native, socketPair } from "../../native/addon.ts";
import { type Bytes, toBuffer } from "../../policy/bytes.ts";
import type { Identity } from "../../policy/identity.ts";
import type { CallRecord } from "../audit/call-record.ts";
import type { Caller } from "../caller/caller.ts";
import { Channel } from "../server/channel.ts";
import { within } from "../server/within.ts";
import { decodeBody, encodeFrame } from "../wire/frames.ts";
import { identities, type Plan, planMessage } from "./plan.ts";

const PROGRAM = fileURLToPath(new URL("../../native/launcher", import.meta.url));
const QUIET_SECONDS = 0.025;
const FORK = encodeFrame({ kind: "fork" });

const Outcome = v.object({
  status: v.number(),
  signal: v.number(),
  failure: v.instance(Buffer),
  milliseconds: v.number(),
});

const Probed = v.object({
  /** An errno, or 0. */
  error: v.number(),
  isDirectory: v.boolean(),
  gid: v.number(),
  /** Read 4, write 2, execute or search 1. */
  rights: v.number(),
  /** Empty unless it is a symbolic link. */
  link: v.instance(Buffer),
});
export type Probed = v.InferOutput<typeof Probed>;

export interface Running {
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
  async launch(plan: Plan, client: Channel, record: CallRecord): Promise<Running> {
    const launcher = await this.#engage(planMessage(plan, record.tag, record.isSilent ? undefined : record.prefix), [
      plan.caller.folder,
      client.fd,
    ]);
    const ended = this.#follow(launcher, record);
    // Tidying up and forking the next launcher would take the processor from a short command.
    await within(QUIET_SECONDS, ended, undefined);
    this.#tryPrepare();
    return { ended };
  }

  /** Looks at one path where the caller is, with no more rights than `as` has. It runs nothing. */
  async probe(caller: Caller, as: Identity, path: Bytes): Promise<Probed> {
    const launcher = await this.#engage({ kind: "probe", ...identities(caller, as), path: toBuffer(path) }, [
      caller.folder,
    ]);
    this.#tryPrepare();
    const arrived = await launcher.receive();
    launcher.close();
    const found = arrived.kind === "frame" ? decodeBody(arrived.body) : undefined;
    if (!v.is(Probed, found)) throw new Error("the path could not be looked at from where you are");
    return found;
  }

  async #engage(message: object, passed: readonly number[]): Promise<Channel> {
    for (let tries = 0; tries < 3; tries++) {
      const launcher = this.#spare ?? this.#fork();
      this.#spare = undefined;
      if (await launcher.send(message, passed)) return launcher;
      launcher.close();
    }
    throw new Error("no launcher could be started; the host may be out of processes or memory");
  }

  async #follow(launcher: Channel, record: CallRecord): Promise<void> {
    const arrived = await launcher.receive();
    const outcome = arrived.kind === "frame" ? decodeBody(arrived.body) : undefined;
    if (await record.finished(v.is(Outcome, outcome) ? outcome : undefined)) await launcher.send({ kind: "logged" });
    launcher.close();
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
