import { type Options, type Running, run, start } from "./run.ts";
import { until } from "./until.ts";

export const SOCKET = "/run/opd/opd.sock";
/** A start takes more processor time than anything else that tests wait for. A daemon that fails ends the wait at once. */
const STARTING_MS = 90_000;

/** The real `opd serve`. */
export class Daemon {
  #running: Running | undefined;

  get #current(): Running {
    if (!this.#running) throw new Error("the daemon is not running");
    return this.#running;
  }

  get pid(): number {
    return this.#current.pid;
  }

  /** It goes on filling after the daemon has been stopped. */
  get output(): Running["output"] {
    return this.#current.output;
  }

  get stderr(): string {
    return this.#current.output.stderr;
  }

  /** Starts it, after stopping it if need be, and waits until it answers root, who calls as `asker` says. */
  async start(options: Options = {}, asker: Options = {}): Promise<void> {
    await this.stop();
    const running = start("root", ["opd", "serve"], { cwd: "/", ...options });
    this.#running = running;
    await until(
      () => `opd serve to answer: ${running.output.stderr}`,
      async () => {
        if (hasEnded(running)) throw new Error(`opd serve ended: ${running.output.stderr}`);
        return (await run("root", ["op", "-l"], asker)).status === 0;
      },
      STARTING_MS,
    );
  }

  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    const running = this.#running;
    if (!running) return;
    this.#running = undefined;
    running.process.kill(signal);
    // Not `done`: launchers outlive the daemon and share its standard error.
    await until("opd serve to end", () => hasEnded(running));
  }

  /** Whether it was started and has not been stopped. A daemon that crashed still counts, so that tests notice. */
  get started(): boolean {
    return this.#running !== undefined;
  }
}

const hasEnded = ({ process }: Running) => process.exitCode !== null || process.signalCode !== null;
