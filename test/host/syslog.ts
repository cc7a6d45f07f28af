import { existsSync, rmSync } from "node:fs";
import { stateOf } from "./processes.ts";
import { type Running, start } from "./run.ts";
import { until } from "./until.ts";

/** Whatever listens on /dev/log. */
export class Syslog {
  #receiver: Running | undefined;

  /** Starts receiving, or goes on after `stall`. */
  async start(): Promise<void> {
    this.#receiver?.process.kill("SIGCONT");
    this.#receiver ??= start("root", ["python3", "-IS", "/run/project/test/host/syslogd.py"], { encoding: "latin1" });
    await until("/dev/log", () => existsSync("/dev/log"));
  }

  /** Stops reading, so that the socket's queue fills. */
  async stall(): Promise<void> {
    const pid = this.#receiver?.pid ?? Number.NaN;
    process.kill(pid, "SIGSTOP");
    await until("syslog to stall", () => stateOf(pid) === "T");
  }

  /** Takes /dev/log away. */
  async remove(): Promise<void> {
    this.#receiver?.process.kill("SIGKILL");
    await this.#receiver?.done;
    this.#receiver = undefined;
    rmSync("/dev/log", { force: true });
  }

  /** Forgets the records so far. */
  clear(): void {
    if (this.#receiver) this.#receiver.output.stdout = this.#receiver.output.stdout.replace(/^.*\n/s, "");
  }

  /** The records so far that match every pattern. A raw control byte in one shows as #ooo. */
  records(...patterns: (string | RegExp)[]): string[] {
    const all = (this.#receiver?.output.stdout ?? "").split("\n").slice(0, -1);
    return all.filter((record) => patterns.every((p) => (typeof p === "string" ? record.includes(p) : p.test(record))));
  }

  /** Waits for a record that matches every pattern. */
  record(...patterns: (string | RegExp)[]): Promise<string> {
    return until(
      () => `a record with ${patterns.join(" and ")}; the last were:\n${this.records().slice(-10).join("\n")}`,
      () => this.records(...patterns)[0],
    );
  }
}
