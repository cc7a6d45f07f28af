import type { Hint } from "../../../policy/text/problem.ts";
import { examine } from "../../system/files/trust.ts";
import { GROUP_ALL } from "../../system/group-all.ts";

/** Only a hint, since the fault is the host's and must not fail a sound policy. */
export function groupAllHints(): Hint[] {
  const found = examine(GROUP_ALL);
  return found.kind === "untrusted" ? [{ ...found.problem, severity: "hint" }] : [];
}
