import type { Flavour } from "../../pattern/tree.ts";
import type { Bytes } from "../../text/bytes.ts";

export type NameKind = "user" | "group" | "netgroup";

/** A name, an id in decimal, or a pattern that a policy holds. `any` is for text whose purpose is unclear. */
export type Mention = readonly [kind: NameKind | "any", syntax: Flavour | "plain", text: Bytes];

/** What one host's policy trusts. It holds nothing else of the policy, so it may leave the root process. */
export interface TrustedNames {
  readonly mentions: readonly Mention[];
  /** Why the list may lack some. Any name is then taken to be trusted. */
  readonly doubt?: string;
}
