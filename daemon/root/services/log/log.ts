import { bytesOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { splitRecord } from "./record.ts";
import type { RemoteLog } from "./remote.ts";
import { writeToStderr } from "./stderr.ts";
import { SyslogSocket } from "./syslog.ts";

export const Severity = { error: 3, warning: 4, notice: 5, info: 6 } as const;
export type Severity = (typeof Severity)[keyof typeof Severity];

export interface AuditEvent {
  /** The command's name. */
  readonly tag: string;
  readonly severity: Severity;
  /** Repeated on each record of a long event. */
  readonly prefix: string;
  /** Already escaped. */
  readonly text: Iterable<string>;
}

interface Queued {
  readonly event: AuditEvent;
  readonly records: Iterator<string>;
  readonly record: string;
  readonly resolve: (written: boolean) => void;
}

const STUCK_MS = 500;
const MOST_QUEUED = 4096;
const RECORDS_PER_TURN = 64;

/** LOG_AUTH through /dev/log, or standard error while that is missing or stuck. */
export class AuditLog {
  destination: "syslog" | "stderr" = "syslog";
  readonly #remote: RemoteLog | undefined;
  readonly #socket = new SyslogSocket(() => this.#drain());
  readonly #queue: Queued[] = [];
  #stuckTimer: NodeJS.Timeout | undefined;
  #isResuming = false;

  constructor(remote?: RemoteLog) {
    this.#remote = remote;
  }

  /** True once every record has left this process, so that killing the daemon can no longer lose it. */
  write(event: AuditEvent): Promise<boolean> {
    return new Promise((resolve) => {
      const records = splitRecord(event.prefix, event.text);
      this.#queue.push({ event, records, record: records.next().value ?? "", resolve });
      this.#drain();
    });
  }

  /** About the daemon itself. */
  note(severity: Severity, text: string): void {
    void this.write({ tag: "opd", severity, prefix: "", text: [printable(bytesOf(text))] });
  }

  get isIdle(): boolean {
    return this.#queue.length === 0;
  }

  /** Events take turns record by record, so that one huge command does not hold up other users' calls. */
  #drain(): void {
    for (let count = 0, [next] = this.#queue; next; [next] = this.#queue) {
      if (count++ === RECORDS_PER_TURN) {
        this.#resumeSoon();
        return;
      }
      const queued = next;
      const line = `${queued.event.tag}[${process.pid}]: ${queued.record}`;
      if (!this.#offer(queued.event.severity, line)) return;
      this.#queue.shift();
      this.#remote?.send(queued.event.tag, queued.event.severity, queued.record);
      if (this.destination === "syslog") this.#advance(queued);
      else void this.#spill(queued, line);
    }
  }

  #advance(queued: Queued): void {
    const following = queued.records.next();
    if (following.done) queued.resolve(true);
    else this.#queue.push({ ...queued, record: following.value });
  }

  /** One record of an event at a time, so that events take turns on standard error too. */
  async #spill(queued: Queued, line: string): Promise<void> {
    if (await writeToStderr(line)) this.#advance(queued);
    else queued.resolve(false);
    this.#drain();
  }

  /** False if the record has to wait for room. Otherwise `destination` says whether syslog took it. */
  #offer(severity: Severity, line: string): boolean {
    const outcome = this.#socket.send(severity, line);
    if (outcome === "full" && this.destination === "syslog" && this.#queue.length <= MOST_QUEUED) {
      this.#stuckTimer ??= setTimeout(() => this.#giveUpWaiting(), STUCK_MS);
      return false;
    }
    clearTimeout(this.#stuckTimer);
    this.#stuckTimer = undefined;
    this.destination = outcome === "sent" ? "syslog" : "stderr";
    // A stuck syslog may since have been replaced by a new one at the same path.
    if (outcome === "full") this.#socket.disconnect();
    return true;
  }

  #giveUpWaiting(): void {
    this.destination = "stderr";
    this.#drain();
  }

  #resumeSoon(): void {
    if (this.#isResuming) return;
    this.#isResuming = true;
    setImmediate(() => {
      this.#isResuming = false;
      this.#drain();
    });
  }
}
