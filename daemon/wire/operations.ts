import type { GroupOperations } from "./operations/groups.ts";
import type { ProtectionOperations } from "./operations/protection.ts";
import type { KindOperations, SelfOperations } from "./operations/site.ts";
import type { SiteExportOperations } from "./operations/site-export.ts";
import type { SiteImportOperations } from "./operations/site-import.ts";
import type { UpkeepOperations } from "./operations/site-upkeep.ts";
import type { TrustedNameOperations } from "./operations/trusted-names.ts";

export type * from "./operations/common.ts";
export type * from "./operations/groups.ts";
export type * from "./operations/protection.ts";
export type * from "./operations/site.ts";
export type * from "./operations/site-export.ts";
export type * from "./operations/site-import.ts";
export type * from "./operations/site-upkeep.ts";
export type * from "./operations/trusted-names.ts";

/** What can be asked of the directory. Its table of handlers, the command lines and the library all follow this. */
export type Operations = GroupOperations &
  ProtectionOperations &
  TrustedNameOperations &
  KindOperations &
  SelfOperations &
  UpkeepOperations &
  SiteExportOperations &
  SiteImportOperations;
export type OperationName = keyof Operations;
export type InputOf<Name extends OperationName> = Operations[Name]["input"];
export type ResultOf<Name extends OperationName> = Operations[Name]["result"];
