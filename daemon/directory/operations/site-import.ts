import type { SiteImportOperations } from "../../wire/operations.ts";
import type { Definitions } from "../operation.ts";

export const SITE_IMPORT_OPERATIONS: Definitions<keyof SiteImportOperations> = {};
