import * as v from "valibot";
import type { Identity } from "../../../../policy/identity.ts";
import { type Bytes, toBuffer } from "../../../../policy/text/bytes.ts";
import { builtFile } from "../../../system/programs.ts";
import { within } from "../../../system/within.ts";
import { decodeBody } from "../../../wire/frames.ts";
import type { Channel } from "../../connection/channel.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { CallRecord } from "../log/call-record.ts";
import { Forker } from "./forker.ts";
import { identities, type Plan, planMessage } from "./plan.ts";

const PROGRAM = builtFile("native/launcher");
const QUIET_SECONDS = 0.025;

const Outcome = v.object({
  status: v.number(),
  signal: v.number(),
  failure: v.instance(Buffer),
  milliseconds: v.number(),
  auditSession: v.optional(v.number()),
  callerAuditSession: v.optional(v.number()),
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

/** Its one answer is awaited from the start, so that a call need not wait for that to be set up. */
interface Launcher {
  readonly channel: Channel;
  readonly answer: Promise<unknown>;
}

/** Keeps one launcher ready. */
export class Launchers {
  readonly #forker = new Forker(PROGRAM, "opd-launcher");
  #spare: Launcher | undefined;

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
    const found = await this.ask(caller, { kind: "probe", ...identities(caller, as), path: toBuffer(path) });
    if (!v.is(Probed, found)) throw new Error("the path could not be looked at from where you are");
    return found;
  }

  /** An errand that runs no command, and has one answer. */
  async ask(caller: Caller, errand: object): Promise<unknown> {
    const launcher = await this.#engage(errand, [caller.folder]);
    this.#tryPrepare();
    return launcher.answer.finally(() => launcher.channel.close());
  }

  async #engage(message: object, passed: readonly number[]): Promise<Launcher> {
    for (let tries = 0; tries < 3; tries++) {
      const launcher = this.#spare ?? this.#fork();
      this.#spare = undefined;
      if (await launcher.channel.send(message, passed)) return launcher;
      launcher.channel.close();
    }
    throw new Error("no launcher could be started; the host may be out of processes or memory");
  }

  async #follow({ channel, answer }: Launcher, record: CallRecord): Promise<void> {
    const outcome = await answer;
    if (await record.finished(v.is(Outcome, outcome) ? outcome : undefined)) await channel.send({ kind: "logged" });
    channel.close();
  }

  #tryPrepare(): void {
    try {
      this.prepare();
    } catch {
      // The next launch tries again, and has a caller to tell.
    }
  }

  #fork(): Launcher {
    const channel = this.#forker.fork();
    const answer = channel.receive().then(
      (arrived) => (arrived.kind === "frame" ? decodeBody(arrived.body) : undefined),
      () => undefined,
    );
    return { channel, answer };
  }
}
