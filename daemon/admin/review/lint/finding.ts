import type { WarningCode } from "../../../../policy/op/policy.ts";
import type { Place } from "../../../../policy/op/rule.ts";

export interface Finding {
  readonly code: WarningCode;
  readonly message: string;
  readonly mend: string;
  /** The entry's own, unless given. */
  readonly place?: Place;
}

/** What the lints ask about files. Paths are inside `chroot`, if there is one. */
export type Inspect = (path: string, chroot: string | undefined) => Inspection;

export interface Inspection {
  /** Where the symbolic links on the way lead, in order. */
  readonly links: readonly string[];
  /** The first file or folder on the way that is not root's alone, by its path outside the chroot. */
  readonly exposed?: { readonly path: string; readonly by: "owner" | "mode" };
  /** Absent when that cannot be seen, as below a folder that is closed to whoever checks. */
  readonly isMissing?: boolean;
}
