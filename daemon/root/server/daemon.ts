import type { AuditLog } from "./audit/log.ts";
import type { AccountCheck } from "./auth/account-check.ts";
import type { ProcessFacts } from "./caller/process.ts";
import type { DirectorySupervisor } from "./forward/supervisor.ts";
import type { Groups } from "./groups/groups.ts";
import type { Users } from "./groups/users.ts";
import type { Launchers } from "./launch/launchers.ts";
import type { Limit } from "./launch/plan.ts";
import type { Accounts } from "./op/accounts.ts";
import type { PolicyFiles } from "./op/policy-files.ts";
import type { Pags } from "./pag/pags.ts";
import type { Tokens } from "./pag/tokens.ts";
import type { Settings } from "./settings.ts";
import type { SignIns } from "./web/sign-ins.ts";

/** The parts of the running daemon. */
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
  /** `page` is there while the web page holds its address. */
  readonly web: { page?: SignIns };
  readonly stopping: AbortSignal;
  readonly launchers: Launchers;
  /** The daemon's own process when it started, which is what a launcher inherits. */
  readonly self: ProcessFacts;
  readonly cleanLimits: readonly Limit[];
}
