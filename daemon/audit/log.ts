import { bytesOf } from "../../policy/bytes.ts";
import { printable } from "../../policy/printable.ts";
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
  readonly text: string;
}

interface Queued {
  readonly event: AuditEvent;
  readonly records: Iterator<string>;
  record: string;
  readonly spilled: Promise<boolean>[];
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
      this.#queue.push({ event, records, record: records.next().value ?? "", spilled: [], resolve });
      this.#drain();
    });
  }

  /** About the daemon itself. */
  note(severity: Severity, text: string): void {
    void this.write({ tag: "opd", severity, prefix: "", text: printable(bytesOf(text)) });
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
      if (!this.#emit(next)) return;
      this.#queue.shift();
      const following = next.records.next();
      if (following.done) {
        const { spilled, resolve } = next;
        if (spilled.length === 0) resolve(true);
        else void Promise.all(spilled).then((written) => resolve(written.every(Boolean)));
      } else {
        next.record = following.value;
        this.#queue.push(next);
      }
    }
  }

  /** False if the record has to wait for room. */
  #emit({ event: { tag, severity }, record, spilled }: Queued): boolean {
    const line = `${tag}[${process.pid}]: ${record}`;
    const outcome = this.#socket.send(severity, line);
    if (outcome === "full" && this.destination === "syslog" && this.#queue.length <= MOST_QUEUED) {
      this.#stuckTimer ??= setTimeout(() => this.#giveUpWaiting(), STUCK_MS);
      return false;
    }
    clearTimeout(this.#stuckTimer);
    this.#stuckTimer = undefined;
    this.destination = outcome === "sent" ? "syslog" : "stderr";
    if (outcome !== "sent") spilled.push(writeToStderr(line));
    // A stuck syslog may since have been replaced by a new one at the same path.
    if (outcome === "full") this.#socket.disconnect();
    this.#remote?.send(tag, severity, record);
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
