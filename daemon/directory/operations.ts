import type { OperationName } from "../wire/operations.ts";
import { ASKING_OPERATIONS } from "./asking/operations.ts";
import { GASH_EXPORT_OPERATIONS } from "./gash/operations/export.ts";
import { GASH_IMPORT_OPERATIONS } from "./gash/operations/import.ts";
import { KIND_OPERATIONS } from "./gash/operations/records.ts";
import { SELF_OPERATIONS } from "./gash/operations/self.ts";
import { TRUSTED_NAME_OPERATIONS } from "./gash/operations/trusted-names.ts";
import { UPKEEP_OPERATIONS } from "./gash/operations/upkeep.ts";
import { EXPORT_OPERATIONS } from "./groups/interchange/export.ts";
import { IMPORT_OPERATIONS } from "./groups/interchange/import.ts";
import { ACCESS_LIST_OPERATIONS } from "./groups/operations/access-lists.ts";
import { CREATOR_OPERATIONS } from "./groups/operations/creators.ts";
import { DESCRIBE_OPERATIONS } from "./groups/operations/describe.ts";
import { ELIGIBLE_OPERATIONS } from "./groups/operations/eligible.ts";
import { EXCLUSION_OPERATIONS } from "./groups/operations/exclusions.ts";
import { GROUP_OPERATIONS } from "./groups/operations/groups.ts";
import { LOGIN_OPERATIONS } from "./groups/operations/logins.ts";
import { MANY_MEMBER_OPERATIONS } from "./groups/operations/many-members.ts";
import { MEMBER_OPERATIONS } from "./groups/operations/members.ts";
import { OWNER_OPERATIONS } from "./groups/operations/owners.ts";
import { PEOPLE_OPERATIONS } from "./groups/operations/people.ts";
import { SHOW_OPERATIONS } from "./groups/operations/show.ts";
import { SUBDOMAIN_OPERATIONS } from "./groups/operations/subdomain.ts";
import { TRANSLATION_OPERATIONS } from "./groups/operations/translations.ts";
import { UNDO_OPERATIONS } from "./groups/operations/undo.ts";
import type { Definitions } from "./request/operation.ts";
import { HISTORY_OPERATIONS } from "./review/history.ts";
import { REVIEW_OPERATIONS } from "./review/operations.ts";

/** Every operation: its name, its input, who may, and its handler. */
export const OPERATIONS: Definitions<OperationName> = {
  ...GROUP_OPERATIONS,
  ...MEMBER_OPERATIONS,
  ...OWNER_OPERATIONS,
  ...ASKING_OPERATIONS,
  ...ELIGIBLE_OPERATIONS,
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
  ...PEOPLE_OPERATIONS,
  ...DESCRIBE_OPERATIONS,
  ...MANY_MEMBER_OPERATIONS,
  ...UNDO_OPERATIONS,
  ...TRUSTED_NAME_OPERATIONS,
  ...KIND_OPERATIONS,
  ...SELF_OPERATIONS,
  ...UPKEEP_OPERATIONS,
  ...GASH_EXPORT_OPERATIONS,
  ...GASH_IMPORT_OPERATIONS,
  ...REVIEW_OPERATIONS,
};
