import type { OperationName } from "../../wire/operations.ts";
import type { Definitions } from "../operation.ts";
import { ACCESS_LIST_OPERATIONS } from "./access-lists.ts";
import { CREATOR_OPERATIONS } from "./creators.ts";
import { EXCLUSION_OPERATIONS } from "./exclusions.ts";
import { EXPORT_OPERATIONS } from "./export.ts";
import { GROUP_OPERATIONS } from "./groups.ts";
import { HISTORY_OPERATIONS } from "./history.ts";
import { IMPORT_OPERATIONS } from "./import.ts";
import { LOGIN_OPERATIONS } from "./logins.ts";
import { MEMBER_OPERATIONS } from "./members.ts";
import { OWNER_OPERATIONS } from "./owners.ts";
import { SHOW_OPERATIONS } from "./show.ts";
import { KIND_OPERATIONS } from "./site.ts";
import { SITE_EXPORT_OPERATIONS } from "./site-export.ts";
import { SITE_IMPORT_OPERATIONS } from "./site-import.ts";
import { SELF_OPERATIONS } from "./site-self.ts";
import { UPKEEP_OPERATIONS } from "./site-upkeep.ts";
import { SUBDOMAIN_OPERATIONS } from "./subdomain.ts";
import { TRANSLATION_OPERATIONS } from "./translations.ts";
import { TRUSTED_NAME_OPERATIONS } from "./trusted-names.ts";

/** Every operation: its name, its input, who may, and its handler. */
export const OPERATIONS: Definitions<OperationName> = {
  ...GROUP_OPERATIONS,
  ...MEMBER_OPERATIONS,
  ...OWNER_OPERATIONS,
  ...LOGIN_OPERATIONS,
  ...CREATOR_OPERATIONS,
  ...SHOW_OPERATIONS,
  ...HISTORY_OPERATIONS,
  ...EXPORT_OPERATIONS,
  ...IMPORT_OPERATIONS,
  ...EXCLUSION_OPERATIONS,
  ...SUBDOMAIN_OPERATIONS,
  ...ACCESS_LIST_OPERATIONS,
  ...TRANSLATION_OPERATIONS,
  ...TRUSTED_NAME_OPERATIONS,
  ...KIND_OPERATIONS,
  ...SELF_OPERATIONS,
  ...UPKEEP_OPERATIONS,
  ...SITE_EXPORT_OPERATIONS,
  ...SITE_IMPORT_OPERATIONS,
};
