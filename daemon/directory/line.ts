import type { Socket } from "node:net";
import { type FromDirectory, type PolicyEntries, RELAY_BYTES, type ToDirectory } from "../wire/directory-messages.ts";
import { decodeBody, encodeFrame, FrameSplitter } from "../wire/frames.ts";
import type { Progress, Reply } from "../wire/protocol.ts";
import type { Conversation } from "./request/context.ts";
import { Refused } from "./request/refused.ts";

/** The directory's end of one connection from the daemon. Only root can reach the socket, so it is believed. */
export class Line implements Conversation {
  readonly #socket: Socket;
  readonly #messages: AsyncGenerator<ToDirectory>;
  #trustedNames: string | undefined;

  constructor(socket: Socket) {
    this.#socket = socket.on("error", () => {});
    this.#messages = messagesOf(socket);
  }

  /** Undefined once the daemon has closed it. */
  async receive(): Promise<ToDirectory | undefined> {
    return (await this.#messages.next().catch(() => undefined))?.value;
  }

  send(message: FromDirectory): void {
    this.#socket.write(encodeFrame(message));
  }

  tellClient(reply: Reply): void {
    const frame = encodeFrame(reply);
    for (let at = 0; at < frame.length; at += RELAY_BYTES)
      this.send({ kind: "relay", bytes: frame.subarray(at, at + RELAY_BYTES) });
  }

  /** Settles when all has been sent. */
  end(): Promise<void> {
    return new Promise((resolve) =>
      this.#socket.destroyed ? resolve() : this.#socket.once("close", resolve).destroySoon(),
    );
  }

  get isAbandoned(): boolean {
    return this.#socket.readableEnded || this.#socket.destroyed;
  }

  progress(progress: Progress): void {
    this.tellClient({ kind: "progress", ...progress });
  }

  async upload(bytes: number): Promise<Buffer> {
    const whole = Buffer.alloc(bytes);
    for (let at = 0; at < bytes; ) {
      this.send({ kind: "more" });
      const chunk = await this.receive();
      if (chunk?.kind !== "chunk" || chunk.data.length === 0 || at + chunk.data.length > bytes) {
        throw new Refused("the upload is not of the size that was announced, and nothing was changed");
      }
      whole.set(chunk.data, at);
      at += chunk.data.length;
    }
    return whole;
  }

  async trustedNames(): Promise<string> {
    if (this.#trustedNames !== undefined) return this.#trustedNames;
    this.send({ kind: "trusted names?" });
    const reply = await this.receive();
    if (reply?.kind !== "trusted names") throw new Refused("the daemon did not answer, and nothing was changed");
    this.#trustedNames = reply.names;
    return reply.names;
  }

  async entries(user: string | null): Promise<PolicyEntries> {
    this.send({ kind: "entries?", user });
    const reply = await this.receive();
    if (reply?.kind !== "entries") throw new Refused("the daemon did not say what its policy holds; try again");
    return JSON.parse(reply.json) as PolicyEntries;
  }
}

async function* messagesOf(socket: Socket): AsyncGenerator<ToDirectory> {
  const frames = new FrameSplitter();
  for await (const chunk of socket) {
    frames.push(chunk);
    for (let body = frames.next(); body; body = frames.next()) yield decodeBody(body) as ToDirectory;
  }
}
