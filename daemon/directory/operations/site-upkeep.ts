import type { UpkeepOperations } from "../../wire/operations.ts";
import type { Definitions } from "../operation.ts";

export const UPKEEP_OPERATIONS: Definitions<keyof UpkeepOperations> = {};
