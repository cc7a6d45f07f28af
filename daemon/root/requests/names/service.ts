// systemd's user database interface, through which nss-systemd shows the directory to getent, id and login.
// Every look-up on the host waits for this, so it answers from the cache, and gives up rather than be slow.
import { mkdirSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import * as v from "valibot";
import { native } from "../../../../native/addon.ts";
import type { Uid } from "../../../../policy/ids.ts";
import { LIMITS } from "../../../system/limits.ts";
import { sourcesOf } from "../../../system/nsswitch.ts";
import { USERDB_FOLDER, USERDB_SERVICE } from "../../../system/paths.ts";
import { within } from "../../../system/within.ts";
import { Channel } from "../../connection/channel.ts";
import { listen } from "../../connection/listener.ts";
import { Ticket } from "../../connection/shares.ts";
import { VarlinkFraming } from "./framing.ts";
import { type GroupServices, groupRecords, memberships } from "./group-records.ts";
import { nextPart } from "./next-part.ts";
import { type Pages, Query, unsupportedIn } from "./query.ts";
import { type UserServices, userRecords } from "./user-records.ts";

type NameServices = UserServices & GroupServices;

const METHODS = new Map<string, (services: NameServices, query: Query, peer: number) => Pages>([
  ["io.systemd.UserDatabase.GetUserRecord", userRecords],
  ["io.systemd.UserDatabase.GetGroupRecord", groupRecords],
  ["io.systemd.UserDatabase.GetMemberships", memberships],
]);

const MethodCall = v.object({
  method: v.string(),
  parameters: v.optional(Query, {}),
  more: v.optional(v.boolean(), false),
});
const ANSWER_SECONDS = 2;

/** Serves until the returned function is called. */
export function serveUserDatabase(services: NameServices): () => void {
  mkdirSync(USERDB_FOLDER, { recursive: true });
  return listen(
    `${USERDB_FOLDER}/${USERDB_SERVICE}`,
    undefined,
    (fd) => void serveConnection(services, fd).catch(() => {}),
  );
}

async function serveConnection(services: NameServices, fd: number): Promise<void> {
  const channel = new Channel(fd, new VarlinkFraming());
  const peer = native.peer(fd);
  if (typeof peer === "number" || peer.pid === process.pid) return channel.closeAside();
  const ticket = new Ticket(peer.uid as Uid, "names");
  const send = (replies: readonly object[]): Promise<boolean> =>
    within(
      LIMITS.decisionSeconds,
      channel.sendRaw(Buffer.from(replies.map((reply) => `${JSON.stringify(reply)}\0`).join(""))),
      false,
    );
  try {
    for (let isOpen = true; isOpen; await nextTurn()) {
      const arrived = await ticket.receiveRequest(channel);
      isOpen =
        arrived.kind === "frame" &&
        (await answer(services, ticket, peer.uid, v.parse(MethodCall, JSON.parse(String(arrived.body))), send));
    }
  } finally {
    await channel.closeAside();
    ticket.release();
  }
}

/** Where nsswitch.conf has both libnss_opd and nss-systemd, the first lists the names and gives groups their members. */
function isLeftToModule(method: string, { uid, userName }: Query): boolean {
  const isOfUsers = method.endsWith("GetUserRecord");
  if (isOfUsers && (userName ?? uid ?? undefined) !== undefined) return false;
  const sources = sourcesOf(isOfUsers ? "passwd" : "group") ?? [];
  return sources.includes("opd") && sources.includes("systemd");
}

async function answer(
  services: NameServices,
  ticket: Ticket,
  peer: number,
  { method, parameters, more }: v.InferOutput<typeof MethodCall>,
  send: (replies: readonly object[]) => Promise<boolean>,
): Promise<boolean> {
  const fail = (error: string): Promise<boolean> =>
    send([{ error: `io.systemd.UserDatabase.${error}`, parameters: {} }]);
  const pages = METHODS.get(method)?.(services, parameters, peer);
  if (!pages) return send([{ error: "org.varlink.service.MethodNotFound", parameters: { method } }]);
  if (parameters.service !== USERDB_SERVICE) return fail("BadService");
  const parameter = unsupportedIn(parameters);
  if (parameter !== undefined)
    return send([{ error: "org.varlink.service.InvalidParameter", parameters: { parameter } }]);
  if (isLeftToModule(method, parameters)) return fail("NoRecordFound");

  // Each reply but the last says that more follow, so one is always held back.
  let last: object | undefined;
  for (;;) {
    const page = await nextPart(pages, ticket, ANSWER_SECONDS);
    if (!page) return fail("ServiceNotAvailable");
    if (page.done) return last ? send([{ parameters: last }]) : fail("NoRecordFound");
    const replies = last ? [last, ...page.value] : [...page.value];
    if (!more && replies[0]) return send([{ parameters: replies[0] }]);
    last = replies.pop();
    if (replies.length > 0 && !(await send(replies.map((reply) => ({ parameters: reply, continues: true })))))
      return false;
    await nextTurn();
  }
}
