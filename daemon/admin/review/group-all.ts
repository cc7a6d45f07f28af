import type { Hint } from "../../../policy/text/problem.ts";
import { type Examined, examine } from "../../system/files/trust.ts";
import { type Reading, WholeFile } from "../../system/files/whole-file.ts";
import { GROUP_ALL } from "../../system/group-all.ts";

/** Only a hint, since the fault is the host's and must not fail a sound policy. */
export function groupAllHints(): Hint[] {
  const found = examineGroupAll();
  return found.kind === "untrusted" ? [{ ...found.problem, severity: "hint" }] : [];
}

/** As the daemon would find it. Another user does not open it, since only root needs the right to. */
export function examineGroupAll(): Reading<undefined> | Examined {
  return process.getuid?.() === 0 ? new WholeFile(GROUP_ALL, () => undefined).read() : examine(GROUP_ALL);
}
