// What systemd hands to the daemon, and expects of it. None of this is needed without systemd.
import { closeSync } from "node:fs";
import { constants } from "node:os";
import { native } from "../../../native/addon.ts";

const FIRST_PASSED = 3;
const RETRY_MS = 100;
const { LISTEN_PID, LISTEN_FDS, LISTEN_FDNAMES, NOTIFY_SOCKET, WATCHDOG_PID, WATCHDOG_USEC, OPD_DIRECTORY } =
  process.env;

/** They come in no fixed order. */
function passedSocket(isWanted: (name: string | undefined) => boolean): number | undefined {
  const names = LISTEN_FDNAMES?.split(":") ?? [];
  const count = LISTEN_PID === String(process.pid) ? Number(LISTEN_FDS) : 0;
  for (let index = 0; index < count; index++) if (isWanted(names[index])) return FIRST_PASSED + index;
  return undefined;
}

/** The listening socket. It stays open in systemd while the daemon restarts, so callers wait and are not turned away. */
export const ACTIVATED_SOCKET = passedSocket((name) => name !== "names");
/** The same for the name service's. */
export const ACTIVATED_NAMES_SOCKET = passedSocket((name) => name === "names");

/** The directory then has a unit of its own, whose sandbox cannot reach the commands that the daemon starts. */
export const SYSTEMD_RUNS_DIRECTORY = OPD_DIRECTORY === "systemd";

export function notifySystemd(state: string): void {
  const socket = NOTIFY_SOCKET ? native.connectDatagram(NOTIFY_SOCKET) : -1;
  if (socket < 0) return;
  const sent = native.send(socket, Buffer.from(state), []);
  closeSync(socket);
  // Every service shares this queue, and systemd would end a daemon that it never heard was ready.
  if (sent === -constants.errno.EAGAIN) setTimeout(notifySystemd, RETRY_MS, state);
}

/** From the event loop, so that a daemon that has stopped serving is restarted. */
export function feedWatchdog(): void {
  const isOurs = WATCHDOG_PID === undefined || WATCHDOG_PID === String(process.pid);
  const milliseconds = Math.min(Number(WATCHDOG_USEC) / 1000, 3_600_000);
  if (isOurs && milliseconds > 0) setInterval(notifySystemd, milliseconds / 3, "WATCHDOG=1");
}
