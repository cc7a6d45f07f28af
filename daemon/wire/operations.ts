import type { GroupOperations } from "./operations/groups.ts";
import type { ProtectionOperations } from "./operations/protection.ts";

export type * from "./operations/common.ts";
export type * from "./operations/groups.ts";
export type * from "./operations/protection.ts";

/** What can be asked of the directory. Its table of handlers, the command lines and the library all follow this. */
export type Operations = GroupOperations & ProtectionOperations;
export type OperationName = keyof Operations;
export type InputOf<Name extends OperationName> = Operations[Name]["input"];
export type ResultOf<Name extends OperationName> = Operations[Name]["result"];
