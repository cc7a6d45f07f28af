import { createRequire } from "node:module";
import { writeToStderr } from "./stderr.ts";

/** As much of syslog-client as is used here; it ships no types. */
interface SyslogClient {
  createClient(host: string, options: object): Client;
  readonly Transport: { readonly Tcp: number; readonly Udp: number };
}

interface Client {
  log(message: string, options: object, done: (error?: Error) => void): void;
  on(event: "error", listener: () => void): void;
}

const LOG_AUTH = 4;
const MOST_IN_FLIGHT = 20_000;

/** A copy of the log for another host, in RFC 5424 form. No call waits for it; the local log is the one that counts. */
export class RemoteLog {
  readonly #client: Client;
  readonly #name: string;
  #inFlight = 0;
  #isFailing = false;

  constructor(address: URL) {
    const { createClient, Transport }: SyslogClient = createRequire(import.meta.url)("syslog-client");
    process.noDeprecation = true; // it calls `new Buffer`, and the warning would land among the records
    this.#name = address.href;
    this.#client = createClient(address.hostname.replace(/^\[|\]$/g, ""), {
      port: Number(address.port || 514),
      transport: address.protocol === "tcp:" ? Transport.Tcp : Transport.Udp,
      facility: LOG_AUTH,
      rfc3164: false,
    });
    this.#client.on("error", () => {}); // each record's own callback hears of it too
  }

  send(tag: string, severity: number, record: string): void {
    // The library queues without bound while the host is slow.
    if (this.#inFlight >= MOST_IN_FLIGHT) {
      this.#report(new Error("it is not keeping up"));
      return;
    }
    this.#inFlight++;
    this.#client.log(record, { appName: tag, severity }, (error) => {
      this.#inFlight--;
      this.#report(error);
    });
  }

  #report(error: Error | undefined): void {
    if (error && !this.#isFailing) void writeToStderr(`opd: records are not reaching ${this.#name}: ${error.message}`);
    this.#isFailing = error !== undefined;
  }
}
