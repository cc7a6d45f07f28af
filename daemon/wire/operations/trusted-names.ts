// The names that op policies trust. All of these are for full administrators.
import type { NameKind } from "../../../policy/op/trusted/mention.ts";
import type { Changed, Operation, Time } from "./common.ts";

export interface PolicyReport {
  readonly id: string;
  readonly host: string;
  /** When the host last sent it. */
  readonly time: Time;
  /** Names, ids and patterns. `any` is for a word of a broken entry. */
  readonly names: readonly { readonly kind: NameKind | "any"; readonly name: string }[];
  /** Why the list may lack some, so that every name is guarded. */
  readonly doubt: string | null;
}

/** A name, or the start of names, in the hands of someone who is no full administrator. */
export interface DelegatedName {
  readonly kind: NameKind;
  readonly name: string;
  readonly role: "creator" | "delegate";
  readonly who: string;
}

export interface TrustedNameOperations {
  showreports: Operation<Record<string, never>, readonly PolicyReport[]>;
  /** By a report's id, or by its host if that has only one. */
  delreport: Operation<{ readonly report: string }, Changed>;
  /** For `opd check`. */
  showdelegated: Operation<
    Record<string, never>,
    { readonly held: readonly DelegatedName[]; readonly prefixes: readonly DelegatedName[] }
  >;
}
