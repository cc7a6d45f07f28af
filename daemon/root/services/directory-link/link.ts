import * as v from "valibot";
import { native } from "../../../../native/addon.ts";
import { refusal } from "../../../../policy/refusal.ts";
import { DIRECTORY_SOCKET } from "../../../system/paths.ts";
import { FromDirectory, RELAY_BYTES, type ToDirectory } from "../../../wire/directory-messages.ts";
import { decodeBody } from "../../../wire/frames.ts";
import { Channel } from "../../connection/channel.ts";
import { demanding } from "./demand.ts";

/** One connection to the directory, whose messages are checked like any caller's. */
export class DirectoryLink {
  readonly #channel: Channel;

  private constructor(fd: number) {
    this.#channel = new Channel(fd);
  }

  /** Undefined unless the directory greets it in time. While that starts, the connection waits in its socket. */
  static open(seconds?: number): Promise<DirectoryLink | undefined> {
    return demanding(DirectoryLink.#greeted(seconds));
  }

  static async #greeted(seconds?: number): Promise<DirectoryLink | undefined> {
    const fd = native.connect(DIRECTORY_SOCKET);
    if (fd < 0) return undefined;
    const link = new DirectoryLink(fd);
    if ((await link.receive(seconds))?.kind === "hello") return link;
    link.close();
    return undefined;
  }

  send(message: ToDirectory): void {
    void this.#channel.send(message);
  }

  /** Undefined if the directory has gone, is silent, or makes no sense. */
  async receive(seconds?: number): Promise<FromDirectory | undefined> {
    const arrived = await this.#channel.receive({
      seconds,
      admit: (length) => (length > 4 * RELAY_BYTES ? refusal("too large") : undefined),
    });
    const parsed = v.safeParse(FromDirectory, arrived.kind === "frame" ? decodeBody(arrived.body, 100) : undefined);
    return parsed.success ? parsed.output : undefined;
  }

  close(): void {
    void this.#channel.closeAside();
  }
}
