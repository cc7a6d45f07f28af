// The throwaway host cannot load a security module, so labels are tested here.
import { expect, test } from "vitest";
import { extraConfinement, unreproducibleConfinement } from "../../daemon/root/host/caller/confinement.ts";

const FREE = { noNewPrivileges: false, seccompFilters: 0, boundingCapabilities: 1n, userNamespace: "user:[1]" };

test.each([
  ["jail (enforce)", "unconfined", "an AppArmor profile", "an AppArmor profile"],
  ["jail (kill)", "opd (enforce)", "an AppArmor profile", "an AppArmor profile"],
  ["jail (enforce)", "jail (enforce)", undefined, undefined],
  ["jail (complain)", "unconfined", undefined, "a security label"],
  ["user_u:user_r:user_t:s0", "system_u:system_r:init_t:s0", undefined, "a security label"],
])("rule 9: a caller labelled %s, with the daemon labelled %s", (callers, daemons, forOp, forChgrpsh) => {
  const caller = { ...FREE, securityLabel: callers };
  const daemon = { ...FREE, securityLabel: daemons };
  expect([extraConfinement(caller, daemon), unreproducibleConfinement(caller, daemon)]).toEqual([forOp, forChgrpsh]);
});
