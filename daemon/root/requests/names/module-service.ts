// The socket that libnss_opd asks: one question and one answer on each connection.
import { setImmediate as nextTurn } from "node:timers/promises";
import { native } from "../../../../native/addon.ts";
import { ROOT, type Uid } from "../../../../policy/ids.ts";
import { LIMITS } from "../../../system/limits.ts";
import { NAMES_SOCKET } from "../../../system/paths.ts";
import type { Settings } from "../../../system/settings.ts";
import { within } from "../../../system/within.ts";
import { Channel } from "../../connection/channel.ts";
import { listen } from "../../connection/listener.ts";
import { Ticket } from "../../connection/shares.ts";
import { ACTIVATED_NAMES_SOCKET } from "../../host/systemd.ts";
import type { DirectorySupervisor } from "../../services/directory-link/supervisor.ts";
import { VarlinkFraming } from "./framing.ts";
import { answerTo, type Parts, type Sources } from "./module-answers.ts";
import { nextPart } from "./next-part.ts";

interface ModuleServices extends Sources {
  readonly settings: Settings;
  readonly directory: Pick<DirectorySupervisor, "state">;
}

const WHOLE = "\n";
export const FAILED = "\x15";
/** Less than the module waits, so that it hears of the failure. */
const PART_SECONDS = 6;
const BATCH_BYTES = 64 * 1024;
const BATCH_MS = 500;

/** Serves until the returned function is called. */
export function serveModule(services: ModuleServices): () => void {
  // A socket that systemd holds has to be answered, or every look-up would wait.
  if (!services.settings.directory.userdb && ACTIVATED_NAMES_SOCKET === undefined) return () => {};
  return listen(NAMES_SOCKET, ACTIVATED_NAMES_SOCKET, (fd) => void serveConnection(services, fd).catch(() => {}));
}

async function serveConnection(services: ModuleServices, fd: number): Promise<void> {
  const channel = new Channel(fd, new VarlinkFraming());
  const peer = native.peer(fd);
  if (typeof peer === "number") return channel.closeAside();
  const uid = peer.uid as Uid;
  const ticket = new Ticket(uid, "names");
  try {
    const arrived = await ticket.receiveRequest(channel);
    if (arrived.kind !== "frame") return;
    const isShown = services.settings.directory.userdb && !isOurOwn(services, peer.pid);
    if (isShown) await relay(answerTo(services, arrived.body, uid), channel, ticket, uid);
    else await send(channel, uid, WHOLE);
  } finally {
    await channel.closeAside();
    ticket.release();
  }
}

/** These ask only if the module ignores their environment, as it does when Node has been given a file capability. */
function isOurOwn({ directory: { state } }: ModuleServices, pid: number): boolean {
  return pid === process.pid || ("pid" in state && pid === state.pid);
}

async function relay(parts: Parts, channel: Channel, ticket: Ticket, uid: Uid): Promise<void> {
  let batch = "";
  for (let due = performance.now() + BATCH_MS; ; ) {
    const part = await nextPart(parts, ticket, PART_SECONDS);
    if (!part) return void (await send(channel, uid, FAILED));
    if (part.done) return void (await send(channel, uid, batch + (await part.value()) + WHOLE));
    batch += part.value;
    if (batch.length >= BATCH_BYTES || performance.now() > due) {
      if (!(await send(channel, uid, batch))) return;
      [batch, due] = ["", performance.now() + BATCH_MS];
    }
    await nextTurn();
  }
}

/** What a user has yet to read counts against their share. The module asks again if we hang up. */
async function send(channel: Channel, uid: Uid, bytes: string): Promise<boolean> {
  const unread = new Ticket(uid, "names");
  try {
    if (uid !== ROOT && unread.charge(bytes.length)) return false;
    return await within(LIMITS.decisionSeconds, channel.sendRaw(Buffer.from(bytes, "latin1")), false);
  } finally {
    unread.release();
  }
}
