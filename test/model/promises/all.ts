import { bansAreAccepted, bansReach, bansStay, bansStayPossible, nobodySlipsOut } from "./bans.ts";
import { groupsStay, locationsStay, loginSlotsStay, nobodyIsBound } from "./bystanders.ts";
import { disabledChangeNothing, disabledRunNothing } from "./disabled.ts";
import { onlyTheEligible, selfGrantsEnd, whoCountsTheEligible } from "./eligibility.ts";
import { heldEntries, inactivations, newLinks, newRecords, ownersByMask, takeovers, transfers } from "./grants.ts";
import { limitsHold, limitsStay } from "./limits.ts";
import type { Check } from "./move.ts";
import { freshIds, trustedNames } from "./names.ts";
import { decisions, nothingIsInherited, onlyWhatWasAsked, requestsArePrivate } from "./requests.ts";

/** It starts a process each time, so only the long run checks it. */
export const SLOW_PROMISE = "opd who counts the eligible";

/** What must hold after every step. These follow the rules of trust, and import nothing of the product. */
export const PROMISES: Record<string, Check> = {
  "an entry is held only through its grants": heldEntries,
  "a link is made only with the right to make it": newLinks,
  "a record is made only with the right to make it": newRecords,
  "nobody takes over an account that holds more": takeovers,
  "an inactivation is no takeover": inactivations,
  "an account is transferred only by someone who has it": transfers,
  "a delegate's owners reach only the delegate's groups": ownersByMask,
  "rule 10: a trusted name is not taken": trustedNames,
  "rule 10: a new id is neither the host's nor trusted": freshIds,
  "rule 13: a disabled account runs nothing": disabledRunNothing,
  "rule 13: a disabled account changes nothing": disabledChangeNothing,
  "rule 14: a ban reaches whomever any source lists": bansReach,
  "rule 14: a ban is not lifted by others": bansStay,
  "rule 14: nobody slips out of a ban": nobodySlipsOut,
  "rule 14: a ban or a removal is accepted": bansAreAccepted,
  "rule 14: a ban stays possible": bansStayPossible,
  "rule 14: a bystander keeps their groups": groupsStay,
  "rule 14: a bystander keeps their login slots": loginSlotsStay,
  "rule 14: only a full administrator makes a group mandatory": nobodyIsBound,
  "a volume keeps other managers' locations": locationsStay,
  "an open request is decided by someone else who may add members": decisions,
  "a request gives only the membership that was asked for": onlyWhatWasAsked,
  "only the asker and those who may add members see a request": requestsArePrivate,
  "nothing passes to the next holder of a name": nothingIsInherited,
  "no new membership outlasts its group's limit": limitsHold,
  "a limit changes only at a full administrator's word": limitsStay,
  "only the eligible let themselves in, and exclusions and denials win": onlyTheEligible,
  "rule 12: a membership ends with the eligibility that gave it": selfGrantsEnd,
  [SLOW_PROMISE]: whoCountsTheEligible,
};
