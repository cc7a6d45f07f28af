import type { SiteExportOperations } from "../../wire/operations.ts";
import type { Definitions } from "../operation.ts";

export const SITE_EXPORT_OPERATIONS: Definitions<keyof SiteExportOperations> = {};
