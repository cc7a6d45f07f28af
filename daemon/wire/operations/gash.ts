// gash's operations. Each has a dot in its name, which is also its event code.
import type { Difference } from "../../../policy/gash/differences.ts";
import type { Values } from "../../../policy/gash/fields.ts";
import type { AdminRecord, Kind, Records } from "../../../policy/gash/model.ts";
import type { Changed, Operation } from "./common.ts";

export interface ActingAs {
  /** For a full administrator: act with this administrator's code, ranges and limits. */
  readonly as?: string;
}

export interface SiteEdit extends ActingAs {
  readonly name: string;
  readonly dryRun?: boolean;
}

export interface SiteChanged extends Changed {
  /** For a dry run: all that would change. */
  readonly changes?: readonly Difference[];
}

export interface SiteQuery extends ActingAs {
  /** Exactly this one, whether or not the caller may edit it. */
  readonly name?: string;
  /** Words that must each be in some field. */
  readonly search?: string;
  /** Also those that the caller may not edit. */
  readonly all?: boolean;
}

export type Listed<K extends Kind> = Records[K] & { readonly editable: boolean };

export type KindOperations = {
  [K in Kind as `${K}.create` | `${K}.modify`]: Operation<SiteEdit & Values<K>, SiteChanged>;
} & {
  /** A user, group or netgroup is removed after so many days; all else at once. */
  [K in Kind as `${K}.inactivate`]: Operation<SiteEdit & { readonly days?: number }, SiteChanged>;
} & {
  [K in Kind as `${K}.list`]: Operation<SiteQuery, readonly Listed<K>[]>;
};

export interface SelfOperations {
  /** What the caller may do in gash. */
  "site.whoami": Operation<
    ActingAs,
    {
      readonly name: string;
      readonly isSupergash: boolean;
      readonly admin: AdminRecord | null;
      readonly requiresToken: boolean;
      /** Whether this host puts home phones in passwd, where every user can read them. */
      readonly publishesHomePhone: boolean;
    }
  >;
  /** The caller's own. */
  "user.password": Operation<{ readonly old: string; readonly password: string }, Changed>;
  /** For root and full administrators. Null if there is none. `changed` is in seconds since 1970. */
  "user.hash": Operation<{ readonly name: string }, { readonly hash: string; readonly changed: number } | null>;
}
