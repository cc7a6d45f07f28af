// What the package exports. A name here can never be taken back.
export { type CallOptions, callDirectory as directory, OpdError } from "../daemon/wire/call.ts";
export type { InputOf, OperationName, ResultOf } from "../daemon/wire/operations.ts";
export type { Progress, Status } from "../daemon/wire/protocol.ts";
export type { Choices } from "./library/choices.ts";
export {
  type Allowance,
  isAllowed,
  type ListedArgument,
  type ListedMnemonic,
  list,
  status,
} from "./library/questions.ts";
export { type RunOptions, type RunResult, run } from "./library/run.ts";
