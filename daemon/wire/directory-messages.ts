// What the daemon and the directory say to each other. Each request has a connection of its own.
import * as v from "valibot";
import type { Audience } from "../../policy/op/admission.ts";
import type { Bytes } from "../../policy/text/bytes.ts";
import type { Settings } from "../system/settings.ts";
import type { OpEntry } from "./operations.ts";

/** Who is asking, as the daemon has proved. */
export interface Actor {
  readonly name: string;
  /** As root or by Kerberos. The directory also knows the other full administrators. */
  readonly isAdministrator: boolean;
  readonly principal?: string;
}

/** One operation, for the directory to perform. */
export interface Errand {
  readonly actor: Actor;
  readonly operation: string;
  readonly input: unknown;
}

export type ToDirectory =
  /** Opens the control connection. The directory ends when that closes. */
  | { readonly kind: "configure"; readonly settings: Settings; readonly storeVersion?: number }
  | ({ readonly kind: "perform" } & Errand)
  | { readonly kind: "chunk"; readonly data: Uint8Array }
  /** `TrustedNames` as JSON. It answers a question, and in a site it also comes unasked on the control connection. */
  | { readonly kind: "trusted names"; readonly names: string }
  /** `PolicyEntries` as JSON. */
  | { readonly kind: "entries"; readonly json: string };

/** The working entries of this host's op policy, for a full administrator's review. */
export interface PolicyEntries {
  readonly host: Bytes;
  /** With a user, only those that admit them, each with the reason. Null if the host has no such account. */
  readonly entries: readonly (OpEntry & { readonly audience: Audience })[] | null;
}

const Database = v.object({
  place: v.string(),
  lag: v.number(),
  lastContact: v.nullable(v.string()),
  isStale: v.boolean(),
  mayWrite: v.boolean(),
  unmoved: v.optional(v.string()),
  error: v.nullable(v.string()),
});

export const FromDirectory = v.variant("kind", [
  /** First on every connection. A request is sent only after it, so one that gave up waiting is never performed. */
  v.object({ kind: v.literal("hello") }),
  /** Part of the stream of frames for the client, which the daemon does not decode. */
  v.object({ kind: v.literal("relay"), bytes: v.instance(Buffer) }),
  v.object({ kind: v.literal("more") }),
  v.object({ kind: v.literal("trusted names?") }),
  v.object({ kind: v.literal("entries?"), user: v.nullable(v.pipe(v.string(), v.maxLength(256), v.excludes("\0"))) }),
  v.object({ kind: v.literal("changed"), revision: v.number(), summary: v.string() }),
  v.object({ kind: v.literal("refused"), reason: v.string(), status: v.picklist([1, 2]) }),
  v.object({ kind: v.literal("end") }),
  /** These three come on the control connection. After this one, the daemon starts the next process when it is needed. */
  v.object({ kind: v.literal("resting"), pid: v.number(), revision: v.number(), until: v.optional(v.number()) }),
  v.object({ kind: v.literal("note"), severity: v.picklist(["error", "warning", "info"]), text: v.string() }),
  v.object({
    kind: v.literal("state"),
    state: v.union([
      v.object({ error: v.string() }),
      v.object({ revision: v.number(), pid: v.number(), database: v.optional(Database) }),
    ]),
  }),
]);

export type FromDirectory = v.InferOutput<typeof FromDirectory>;

export const RELAY_BYTES = 256 * 1024;
