import type { AskingOperations } from "./operations/asking.ts";
import type { KindOperations, SelfOperations } from "./operations/gash.ts";
import type { SiteExportOperations } from "./operations/gash-export.ts";
import type { SiteImportOperations } from "./operations/gash-import.ts";
import type { UpkeepOperations } from "./operations/gash-upkeep.ts";
import type { GroupOperations } from "./operations/groups.ts";
import type { ProtectionOperations } from "./operations/protection.ts";
import type { ReviewOperations } from "./operations/review.ts";
import type { RosterOperations } from "./operations/roster.ts";
import type { TrustedNameOperations } from "./operations/trusted-names.ts";

export type * from "./operations/asking.ts";
export type * from "./operations/common.ts";
export type * from "./operations/gash.ts";
export type * from "./operations/gash-export.ts";
export type * from "./operations/gash-import.ts";
export type * from "./operations/gash-upkeep.ts";
export type * from "./operations/groups.ts";
export type * from "./operations/protection.ts";
export type * from "./operations/review.ts";
export type * from "./operations/roster.ts";
export type * from "./operations/trusted-names.ts";

/** What can be asked of the directory. Its table of handlers, the command lines and the library all follow this. */
export type Operations = GroupOperations &
  AskingOperations &
  ProtectionOperations &
  ReviewOperations &
  RosterOperations &
  TrustedNameOperations &
  KindOperations &
  SelfOperations &
  UpkeepOperations &
  SiteExportOperations &
  SiteImportOperations;
export type OperationName = keyof Operations;
export type InputOf<Name extends OperationName> = Operations[Name]["input"];
export type ResultOf<Name extends OperationName> = Operations[Name]["result"];
