import { createInterface } from "node:readline";
import { Packr } from "msgpackr";
import { onTestFinished } from "vitest";
import { SOCKET } from "./daemon.ts";
import { type Options, type Running, start } from "./run.ts";

// Written out again here, not imported from the daemon, so that a change to the wire format fails a test.
const packr = new Packr({ useRecords: false, variableMapSize: true });

export function header(length: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(length);
  return bytes;
}

export function frame(message: unknown): Buffer {
  const body = packr.pack(message);
  return Buffer.concat([header(body.length), body]);
}

export const opRequest = (...args: (string | Buffer)[]) => ({
  version: 1,
  kind: "op",
  args: args.map((arg) => Buffer.from(arg)),
  env: [] as Buffer[],
});

export interface Reply {
  kind: string;
  status?: number;
  stdout?: Buffer;
  stderr?: Buffer;
  nonce?: Buffer;
  pass?: string;
}

interface ClientOptions extends Options {
  connections?: number;
  /** A command that the user starts the client under, such as `["unshare", "--user"]`. */
  prefix?: string[];
}

/** A user's process that holds connections to the daemon and sends whatever a test likes. */
export class RawClient {
  readonly #running: Running;
  readonly #answers: AsyncIterator<string>;

  private constructor(running: Running) {
    this.#running = running;
    this.#answers = createInterface(running.process.stdout)[Symbol.asyncIterator]();
  }

  /** Connects as the user, until the test ends. */
  static async connect(user: string | number, options: ClientOptions = {}): Promise<RawClient> {
    const argv = [...(options.prefix ?? []), "python3", "-IS", "/run/project/test/host/raw-client.py"];
    const client = new RawClient(start(user, argv, options));
    onTestFinished(() => client.close());
    await client.#call("connect", SOCKET, options.connections ?? 1);
    return client;
  }

  /** Sends on every connection, or on one. `fromChild` has a forked process do it. */
  async send(bytes: Buffer, how: { connection?: number; descriptors?: number; fromChild?: boolean } = {}) {
    const action = how.fromChild ? "send_from_child" : "send";
    await this.#call(action, how.connection ?? null, bytes.toString("base64"), how.descriptors ?? 0);
  }

  async sendLingeringSockets(): Promise<void> {
    await this.#call("send_lingering");
  }

  /** The next message, or kind "closed" when the daemon hangs up. */
  async receive(connection = 0): Promise<Reply> {
    const body = await this.#call("receive", connection);
    return body ? packr.unpack(Buffer.from(body, "base64")) : { kind: "closed" };
  }

  async close(): Promise<void> {
    this.#running.process.kill("SIGKILL");
    await this.#running.done;
  }

  async #call(...call: unknown[]): Promise<string | null> {
    this.#running.process.stdin.write(`${JSON.stringify(call)}\n`);
    const answer = await this.#answers.next();
    if (answer.done) throw new Error(`the raw client ended: ${(await this.#running.done).stderr}`);
    return JSON.parse(answer.value);
  }
}
