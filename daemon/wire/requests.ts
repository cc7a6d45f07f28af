import * as v from "valibot";
import { type Refusal, refusal } from "../../policy/refusal.ts";
import { type Bytes, fromBuffer } from "../../policy/text/bytes.ts";
import { LIMITS } from "../system/limits.ts";
import { decodeBody } from "./frames.ts";
import { isPlainMessagePack } from "./plain.ts";
import { PROTOCOL_VERSION } from "./protocol.ts";

const Words = v.pipe(
  v.custom<Buffer[]>((list) => Array.isArray(list) && list.every(Buffer.isBuffer)),
  v.transform((list): readonly Bytes[] => list.map(fromBuffer)),
  v.check((words) => !words.some((word) => word.includes("\0"))),
);

const Word = v.pipe(
  v.custom<Buffer>((word) => Buffer.isBuffer(word) && !word.includes(0)),
  v.transform(fromBuffer),
);

const SudoName = v.picklist(["opd-sudo", "sudo", "sudoedit"]);

/** The new text of a file of an EDIT entry. None of it is trusted: the decision is made afresh. */
const Saving = v.object({
  kind: v.literal("save"),
  /** What a refusal starts with, if not `op`. */
  name: v.fallback(v.optional(SudoName), undefined),
  args: Words,
  user: Word,
  group: Word,
  answers: v.pipe(Word, v.transform(String), v.picklist(["terminal", "stdin", "none"])),
  path: Word,
  checksum: Word,
  pass: Word,
  text: v.custom<Buffer>((text) => Buffer.isBuffer(text) && text.length <= LIMITS.editedBytes),
});
export type Saving = v.InferOutput<typeof Saving>;

const Short = v.pipe(v.string(), v.maxLength(512), v.excludes("\0"));
const WEB = { kind: v.literal("web") };

// A request never says who sends it, and fields that are not listed here are dropped.
const Request = v.variant("kind", [
  v.object({ kind: v.picklist(["op", "chgrpsh", "pag"]), args: Words, env: Words }),
  v.object({
    kind: v.literal("sudo"),
    name: SudoName,
    isForked: v.boolean(),
    args: Words,
    env: Words,
  }),
  v.object({ kind: v.literal("allowed"), args: Words, options: v.optional(Words) }),
  v.object({ kind: v.literal("login"), args: Words }),
  Saving,
  // The directory checks the input.
  v.object({
    kind: v.literal("directory"),
    operation: v.pipe(v.string(), v.maxLength(64)),
    input: v.custom<object>(isSmallMap),
    token: v.optional(Short),
  }),
  v.variant("action", [
    v.object({ ...WEB, action: v.literal("link") }),
    v.object({ ...WEB, action: v.literal("attend"), url: v.pipe(Short, v.url()), isSocket: v.boolean() }),
    v.object({ ...WEB, action: v.literal("redeem"), link: Short }),
    v.object({ ...WEB, action: v.literal("password"), user: Short, password: Short }),
    v.object({ ...WEB, action: v.literal("vouch"), user: Short }),
    v.object({ ...WEB, action: v.picklist(["mnemonics", "sign out"]), token: Short }),
  ]),
  v.object({ kind: v.literal("status") }),
]);

export type Request = v.InferOutput<typeof Request>;

const Versioned = v.object({ version: v.pipe(v.number(), v.safeInteger()) });
const MALFORMED = refusal("the request is malformed");

export function readRequest(body: Buffer): Request | Refusal {
  const message = decodeBody(body, LIMITS.requestValues);
  if (!v.is(Versioned, message)) {
    const isTooLong = message === undefined && isPlainMessagePack(body, Number.POSITIVE_INFINITY);
    return isTooLong ? refusal(`the request has over ${LIMITS.requestValues} words; pass fewer`) : MALFORMED;
  }
  if (message.version !== PROTOCOL_VERSION) {
    return refusal(
      `this program speaks version ${message.version} of the protocol and the daemon speaks version ` +
        `${PROTOCOL_VERSION}; install matching versions and restart opd`,
    );
  }
  const request = v.safeParse(Request, message, { abortEarly: true });
  return request.success ? request.output : MALFORMED;
}

function isSmallMap(input: unknown): boolean {
  return typeof input === "object" && input?.constructor === Object && Object.keys(input).length <= 100;
}
