import { connect } from "node:net";
import { native } from "../../native/addon.ts";
import { codeOf, messageOf } from "../system/errors.ts";
import { CANNOT_START } from "./cannot-start.ts";
import { decodeBody, encodeFrame, FrameSplitter } from "./frames.ts";
import type { InputOf, OperationName, ResultOf } from "./operations.ts";
import {
  LARGEST_CHUNK,
  PROTOCOL_VERSION,
  type Progress,
  type Reply,
  type Status,
  socketPathForClients,
} from "./protocol.ts";

export class OpdError extends Error {
  override readonly name = "OpdError";
  /** `unreachable`: no daemon got the request. `lost`: the request may or may not have taken effect. */
  readonly code: "refused" | "usage" | "unreachable" | "lost";

  constructor(code: OpdError["code"], message: string) {
    super(message);
    this.code = code;
  }
}

export interface CallOptions {
  readonly socket?: string;
  /** Sent only if the daemon asks for it. */
  readonly upload?: Uint8Array;
  /** The sign-in token of the person whom the web page acts for. */
  readonly token?: string;
  /** Gives up the wait. A change may be made all the same. */
  readonly signal?: AbortSignal;
  readonly onAttending?: (reply: Reply & { kind: "attending" }) => void;
  readonly onProgress?: (progress: Progress) => void;
}

export function callDirectory<Name extends OperationName>(
  operation: Name,
  input: InputOf<Name>,
  options?: CallOptions,
): Promise<ResultOf<Name>> {
  // JSON drops the fields that are undefined, which MessagePack would send as nil.
  const request = { kind: "directory", operation, input: JSON.parse(JSON.stringify(input)) };
  return call(
    options?.token === undefined ? request : Object.assign(request, { token: options.token }),
    options,
  ) as Promise<ResultOf<Name>>;
}

export function askStatus(options?: CallOptions): Promise<Status> {
  return call({ kind: "status" }, options) as Promise<Status>;
}

/** Sends one request to the daemon and gives its result. */
export function call(request: { readonly kind: string }, options: CallOptions = {}): Promise<unknown> {
  const path = options.socket ?? socketPathForClients();
  let unsent = options.upload ?? new Uint8Array();
  return new Promise((resolve, reject) => {
    const frames = new FrameSplitter();
    let sent = false;
    const socket = connect({ path, signal: options.signal }, () => {
      if (!isRootAtOtherEnd(socket)) return fail("unreachable", `the server at ${path} does not run as root`);
      sent = true;
      socket.write(encodeFrame({ ...request, version: PROTOCOL_VERSION }));
    });

    function fail(code: OpdError["code"], message: string): void {
      reject(new OpdError(code, message));
      socket.destroy();
    }

    function hear(reply: Reply | undefined): void {
      if (reply?.kind === "challenge") {
        socket.write(encodeFrame({ kind: "answer", nonce: reply.nonce }));
      } else if (reply?.kind === "more") {
        socket.write(encodeFrame({ kind: "chunk", data: unsent.subarray(0, LARGEST_CHUNK) }));
        unsent = unsent.subarray(LARGEST_CHUNK);
      } else if (reply?.kind === "progress") {
        options.onProgress?.(reply);
      } else if (reply?.kind === "attending") {
        options.onAttending?.(reply);
      } else if (reply?.kind === "result") {
        resolve(reply.value);
        socket.destroy();
      } else if (reply?.kind === "done") {
        const reason = Buffer.from(reply.stderr).toString().trim();
        if (reason.startsWith(CANNOT_START)) fail("unreachable", reason);
        else fail(reply.status === 2 ? "usage" : "refused", reason.replace(/^\w+: /, ""));
      } else fail("lost", "opd sent a reply that this program cannot read; install matching versions");
    }

    socket.on("data", (chunk) => {
      frames.push(chunk);
      for (let body = frames.next(); body; body = frames.next()) hear(decodeBody(body) as Reply | undefined);
    });
    socket.on("error", (error) => sent || fail("unreachable", whyUnreachable(error, path)));
    socket.on("close", () => fail("lost", "opd stopped before it answered"));
  });
}

function isRootAtOtherEnd(socket: object): boolean {
  // Node has no public way to a socket's descriptor.
  const peer = native.peer((socket as { _handle?: { fd?: number } })._handle?.fd ?? -1);
  return typeof peer !== "number" && peer.uid === 0;
}

function whyUnreachable(error: unknown, path: string): string {
  if (codeOf(error) !== "ENOENT" && codeOf(error) !== "ECONNREFUSED") return `cannot reach opd: ${messageOf(error)}`;
  return `opd is not running (nothing listens at ${path}); as root, start it with \`systemctl start opd\` or \`opd serve\``;
}
