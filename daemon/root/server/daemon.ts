import type { Settings } from "../../system/settings.ts";
import type { Accounts } from "../host/accounts/accounts.ts";
import type { Groups } from "../host/accounts/groups.ts";
import type { Users } from "../host/accounts/users.ts";
import type { ProcessFacts } from "../host/caller/process.ts";
import type { PolicyFiles } from "../host/policy-files.ts";
import type { SignIns } from "../requests/web/sign-ins.ts";
import type { AccountCheck } from "../services/auth/account-check.ts";
import type { RememberedPasswords } from "../services/auth/remembered.ts";
import type { DirectorySupervisor } from "../services/directory-link/supervisor.ts";
import type { Launchers } from "../services/launch/launchers.ts";
import type { Limit } from "../services/launch/resource-limits.ts";
import type { AuditLog } from "../services/log/log.ts";
import type { Pags } from "../services/pags/pags.ts";
import type { Tokens } from "../services/pags/tokens.ts";

/** The parts of the running daemon. Each request and service declares the few that it may touch. */
export interface Daemon {
  readonly settings: Settings;
  readonly log: AuditLog;
  readonly policy: PolicyFiles;
  readonly groups: Groups;
  readonly users: Users;
  readonly accounts: Accounts;
  readonly accountCheck: AccountCheck;
  readonly directory: DirectorySupervisor;
  readonly pags: Pags;
  readonly tokens: Tokens;
  readonly remembered: RememberedPasswords;
  /** `page` is there while the web page holds its address. */
  readonly web: { page?: SignIns };
  readonly stopping: AbortSignal;
  readonly launchers: Launchers;
  /** The daemon's own process when it started, which is what a launcher inherits. */
  readonly self: ProcessFacts;
  readonly cleanLimits: readonly Limit[];
}
