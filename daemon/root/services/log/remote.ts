import { lookup } from "node:dns/promises";
import { createRequire } from "node:module";
import { messageOf } from "../../../system/errors.ts";
import { writeToStderr } from "./stderr.ts";
import { LOG_AUTH } from "./syslog.ts";

/** As much of syslog-client as is used here; it ships no types. */
interface SyslogClient {
  createClient(host: string, options: object): Client;
  readonly Transport: { readonly Tcp: number; readonly Udp: number };
}

interface Client {
  log(message: string, options: object, done: (error?: Error) => void): void;
  on(event: "error", listener: () => void): void;
  close(): void;
}

const MOST_IN_FLIGHT = 20_000;
const RENEW_MS = 60_000;
/** Longer than the kernel tries to connect: the library abandons a socket that it has timed out, without closing it. */
const TCP_TIMEOUT_MS = 180_000;

/** A copy of the log for another host, in RFC 5424 form. No call waits for it; the local log is the one that counts. */
export class RemoteLog {
  readonly #library: SyslogClient = createRequire(import.meta.url)("syslog-client");
  readonly #address: URL;
  #client: Promise<Client> | undefined;
  #openedAt = 0;
  #inFlight = 0;
  #isFailing = false;

  constructor(address: URL) {
    process.noDeprecation = true; // the library calls `new Buffer`, and the warning would land among the records
    this.#address = address;
  }

  send(tag: string, severity: number, record: string): void {
    // The library queues without bound while the host is slow.
    if (this.#inFlight >= MOST_IN_FLIGHT) {
      this.#report(new Error("it is not keeping up"));
      return;
    }
    // The host may have moved, and a firewall may have forgotten a quiet connection.
    if (this.#inFlight === 0 && (this.#isFailing || performance.now() - this.#openedAt > RENEW_MS)) this.#close();
    this.#client ??= this.#open();
    this.#inFlight++;
    const done = (error: unknown): void => {
      this.#inFlight--;
      this.#report(error);
    };
    this.#client.then((client) => client.log(record, { appName: tag, severity }, done), done);
  }

  /** Given the name, the library would look it up for every datagram, and find no IPv6 address. */
  async #open(): Promise<Client> {
    this.#openedAt = performance.now();
    const { hostname, port, protocol } = this.#address;
    const { createClient, Transport } = this.#library;
    const { address } = await lookup(hostname.replace(/^\[|\]$/g, ""), { verbatim: false });
    const client = createClient(address, {
      port: Number(port || 514),
      transport: protocol === "tcp:" ? Transport.Tcp : Transport.Udp,
      tcpTimeout: TCP_TIMEOUT_MS,
      facility: LOG_AUTH,
      rfc3164: false,
    });
    client.on("error", () => {}); // each record's own callback hears of it too
    return client;
  }

  #close(): void {
    this.#client?.then((client) => client.close()).catch(() => {});
    this.#client = undefined;
  }

  #report(error: unknown): void {
    if (error && !this.#isFailing)
      void writeToStderr(`opd: log records are not reaching ${this.#address.href}: ${messageOf(error)}`);
    this.#isFailing = error !== undefined;
  }
}
