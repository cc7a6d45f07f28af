import { DIRECTORY_TARGETS } from "./directory.ts";
import { HOST_TARGETS } from "./host.ts";
import { IMPORT_TARGETS } from "./imports.ts";
import { POLICY_TARGETS } from "./policy.ts";
import { SUDOERS_TARGETS } from "./sudoers.ts";
import { TOOL_TARGETS } from "./tools.ts";
import { WIRE_TARGETS } from "./wire.ts";

/** Those that need no store. */
export const READERS = {
  ...POLICY_TARGETS,
  ...IMPORT_TARGETS,
  ...WIRE_TARGETS,
  ...HOST_TARGETS,
  ...TOOL_TARGETS,
  ...SUDOERS_TARGETS,
};

export const TARGETS = { ...READERS, ...DIRECTORY_TARGETS };
