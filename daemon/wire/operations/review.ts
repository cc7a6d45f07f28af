// Who has what. All of these are for full administrators, and speak of the op policy of the host that is asked.
import type { Operation, Time } from "./common.ts";
import type { Membership } from "./groups.ts";
import type { Step } from "./protection.ts";

export interface OpEntry {
  readonly mnemonic: string;
  readonly usage: string;
  readonly help: string | null;
  /** What else the caller may choose, such as any command or another target, in words. */
  readonly offers: readonly string[];
  /** Why the entry is listed, in words. */
  readonly through: string;
}

/** One thing that someone has. */
export interface Holding {
  /** A user. For a right or an op entry, also `%group`, `@netgroup` or a pattern, as it is written there. */
  readonly who: string;
  readonly fullName: string;
  readonly active: boolean;
  readonly kind:
    | "member"
    | "owner"
    | "eligible"
    | "excluded"
    | "creator"
    | "delegate"
    | "right"
    | "denial"
    | "op entry"
    | "op ban";
  /** The group, the object or the mnemonic. For a creator the prefix, and for a delegate their code. */
  readonly name: string;
  /** The groups by way of which they have it. Empty if they have it directly. */
  readonly through: readonly string[];
  readonly scope: string | null;
  readonly until: Time | null;
  /** Such as the letters of a right, or a delegate's ranges. */
  readonly terms: string;
  /** The op entries that the group opens on this host. */
  readonly opens: readonly string[];
}

export interface PersonReview {
  readonly user: string;
  readonly fullName: string;
  readonly active: boolean;
  readonly host: string;
  /** `path` leads from the user up to the group. */
  readonly groups: readonly (Membership & { readonly path: readonly Step[] })[];
  /** All else that they have in the directory. */
  readonly holdings: readonly Holding[];
  /** Null if this host has no such account. */
  readonly entries: readonly OpEntry[] | null;
}

export interface GroupReview {
  readonly group: string;
  readonly host: string;
  readonly opens: readonly OpEntry[];
  /** The entries whose bans reach its members. */
  readonly closes: readonly OpEntry[];
}

export interface ReviewOperations {
  showperson: Operation<{ readonly user: string }, PersonReview>;
  showentries: Operation<{ readonly group: string }, GroupReview>;
  review: Operation<
    Record<string, never>,
    { readonly revision: number; readonly time: Time; readonly host: string; readonly holdings: readonly Holding[] }
  >;
}
