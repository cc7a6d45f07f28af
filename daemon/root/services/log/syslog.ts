import { closeSync } from "node:fs";
import { constants } from "node:os";
import { native, type Watcher, WRITABLE } from "../../../../native/addon.ts";

const PATH = "/dev/log";
export const LOG_AUTH = 4;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** The local syslog socket. It never blocks, and connects again when syslog has been restarted. */
export class SyslogSocket {
  readonly #onRoom: () => void;
  #fd: number | undefined;
  #watcher: Watcher | undefined;

  constructor(onRoom: () => void) {
    this.#onRoom = onRoom;
  }

  /** After `full`, onRoom is called when there is room. */
  send(severity: number, line: string): "sent" | "full" | "missing" {
    const datagram = Buffer.from(`<${LOG_AUTH * 8 + severity}>${timestamp(new Date())} ${line}`);
    for (let tries = 0; tries < 2; tries++) {
      const fd = this.#fd ?? native.connectDatagram(PATH);
      if (fd < 0) break;
      this.#fd = fd;
      const sent = native.send(fd, datagram, []);
      if (sent >= 0) return "sent";
      if (sent === -constants.errno.EAGAIN) return this.#awaitRoom(fd);
      this.disconnect();
    }
    return "missing";
  }

  disconnect(): void {
    this.#stopWatching();
    if (this.#fd !== undefined) closeSync(this.#fd);
    this.#fd = undefined;
  }

  #awaitRoom(fd: number): "full" {
    if (this.#watcher) return "full";
    const watcher = native.watch(fd, () => {
      this.#stopWatching();
      this.#onRoom();
    });
    if (typeof watcher !== "number") {
      this.#watcher = watcher;
      native.watchFor(watcher, WRITABLE);
    }
    return "full";
  }

  #stopWatching(): void {
    if (this.#watcher) native.unwatch(this.#watcher);
    this.#watcher = undefined;
  }
}

function timestamp(now: Date): string {
  const time = [now.getHours(), now.getMinutes(), now.getSeconds()].map((part) => String(part).padStart(2, "0"));
  return `${MONTHS[now.getMonth()]} ${String(now.getDate()).padStart(2)} ${time.join(":")}`;
}
