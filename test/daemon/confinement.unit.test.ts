// The throwaway host cannot load a security module, so labels are tested here.
import { expect, test } from "vitest";
import { extraConfinement, unreproducibleConfinement } from "../../daemon/root/host/caller/confinement.ts";

const FREE = { noNewPrivileges: false, seccompFilters: 0, boundingCapabilities: 1n, userNamespace: "user:[1]" };
const SERVICE = "system_u:system_r:unconfined_service_t:s0";

test.each([
  ["jail (enforce)", "unconfined", "an AppArmor profile", "an AppArmor profile"],
  ["jail (kill)", "opd (enforce)", "an AppArmor profile", "an AppArmor profile"],
  ["jail (enforce)", "jail (enforce)", undefined, undefined],
  ["jail (complain)", "unconfined", undefined, "a security label"],
  ["user_u:user_r:user_t:s0", "system_u:system_r:init_t:s0", undefined, "a security label"],
  ["jail (user)", "unconfined", "an AppArmor profile", "an AppArmor profile"],
  ["vscode (unconfined)", "unconfined", undefined, undefined],
  ["unconfined", "opd (complain)", undefined, undefined],
  ["chrome//&vscode (unconfined)", "unconfined", undefined, undefined],
  ["jail//&vscode (mixed)", "unconfined", "an AppArmor profile", "an AppArmor profile"],
  ["jail//&unconfined (enforce)", "unconfined", "an AppArmor profile", "an AppArmor profile"],
  ["a (unconfined) (enforce)", "unconfined", "an AppArmor profile", "an AppArmor profile"],
  ["a (unconfined)\n (enforce)", "unconfined", "an AppArmor profile", "an AppArmor profile"],
  ["a (unconfined) (complain)", "unconfined", undefined, "a security label"],
  ["unconfined (complain)", "unconfined", undefined, "a security label"],
  ["u:r:unconfined_t:s0 (complain)", "unconfined", undefined, "a security label"],
  ["unconfined_u:unconfined_r:unconfined_t:s0-s0:c0.c1023", SERVICE, undefined, undefined],
  ["unconfined_u:unconfined_r:unconfined_t:s0", SERVICE, undefined, undefined],
  ["unconfined_u:unconfined_r:unconfined_t:s0:c1,c2", SERVICE, undefined, "a security label"],
  ["unconfined_u:unconfined_r:sandbox_t:s0", SERVICE, undefined, "a security label"],
  ["unconfined_u:unconfined_r:not_unconfined_t:s0", SERVICE, undefined, "a security label"],
])("rule 9: a caller labelled %s, with the daemon labelled %s", (callers, daemons, forOp, forChgrpsh) => {
  const caller = { ...FREE, securityLabel: callers };
  const daemon = { ...FREE, securityLabel: daemons };
  expect([extraConfinement(caller, daemon), unreproducibleConfinement(caller, daemon)]).toEqual([forOp, forChgrpsh]);
});
