// systemd keeps its sockets open when the daemon cannot start. Unless their callers are answered, they wait for ever,
// and each of them has the daemon started again and again.
import { watch } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { native } from "../../../native/addon.ts";
import { ROOT, type Uid } from "../../../policy/ids.ts";
import { NAMES_SOCKET } from "../../system/paths.ts";
import { SETTINGS_FILE } from "../../system/settings.ts";
import { within } from "../../system/within.ts";
import { CANNOT_START } from "../../wire/cannot-start.ts";
import { encodeFrame } from "../../wire/frames.ts";
import { type Reply, SOCKET_PATH } from "../../wire/protocol.ts";
import { Channel } from "../connection/channel.ts";
import { listen } from "../connection/listener.ts";
import { Ticket } from "../connection/shares.ts";
import { ACTIVATED_NAMES_SOCKET, ACTIVATED_SOCKET } from "../host/systemd.ts";
import { VarlinkFraming } from "../requests/names/framing.ts";
import { FAILED } from "../requests/names/module-service.ts";

/** opd.service is not restarted after this status, so only the next caller starts it. */
const NO_RESTART = 78;
const FIRST_LOOK_MS = 20;
/** Callers cannot have Node started more often than this. A `systemctl restart` may take as long to report the failure. */
const REFUSING_SECONDS = 5;
const FINISH_SECONDS = 1;

/** Refuses whoever waits on systemd's sockets, and ends the process. */
export async function refuseCallers(cause: string): Promise<never> {
  console.error(`opd: ${cause}`);
  const answers = new Set<Promise<void>>();
  let hasCallers = false;

  function refuseAt(path: string, socket: number | undefined, service: Service): () => void {
    if (socket === undefined) return () => {};
    return listen(path, socket, (fd) => {
      hasCallers = true;
      const answer = refuse(fd, service, cause)
        .catch(() => {})
        .finally(() => answers.delete(answer));
      answers.add(answer);
    });
  }

  const stopCalls = refuseAt(SOCKET_PATH, ACTIVATED_SOCKET, "calls");
  const stopNames = refuseAt(NAMES_SOCKET, ACTIVATED_NAMES_SOCKET, "names");
  const mended = settingsChange();
  await sleep(FIRST_LOOK_MS);
  if (hasCallers) await within(REFUSING_SECONDS, mended, undefined);
  stopCalls();
  stopNames();
  await within(FINISH_SECONDS, Promise.all(answers), []);
  process.exit(NO_RESTART);
}

type Service = "calls" | "names";

/** The request is never decoded. It is awaited because a client that cannot send it does not read the reply. */
async function refuse(fd: number, service: Service, cause: string): Promise<void> {
  const channel = new Channel(fd, service === "names" ? new VarlinkFraming() : undefined);
  const peer = native.peer(fd);
  if (typeof peer === "number") return channel.closeAside();
  const ticket = new Ticket(peer.uid as Uid, service);
  try {
    await ticket.receiveRequest(channel);
    await channel.sendRaw(service === "names" ? Buffer.from(FAILED) : refusalFor(peer.uid, cause));
  } finally {
    await channel.closeAside();
    ticket.release();
  }
}

/** Only root is told the cause, since the settings can hold a password. */
function refusalFor(uid: number, cause: string): Buffer {
  const why = uid === ROOT ? `. The cause: ${cause.replaceAll("\n", "; ")}` : "";
  const stderr = Buffer.from(`${CANNOT_START}${why}\n`);
  return encodeFrame({ kind: "done", status: 1, stdout: Buffer.alloc(0), stderr } satisfies Reply);
}

function settingsChange(): Promise<void> {
  return new Promise((resolve) => {
    try {
      watch(SETTINGS_FILE, () => resolve());
    } catch {
      // There is no such file, or no watch to be had. The time runs out all the same.
    }
  });
}
