import { shown, whyBadName } from "../../../../policy/groups/names.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";

export interface Principal {
  readonly kind: "principal";
  readonly user: string;
  readonly isAdministrator: boolean;
}

const ADMINISTRATIVE = ["root", "grpadmin"];

/** `ann@REALM` is ann; `ann/root@REALM` and `ann/grpadmin@REALM` are ann as a full administrator. */
export function readPrincipal(principal: string, realm: string): Principal | Refusal {
  // A backslash escapes a separator, which would let one name pose as another.
  const [, user = "", instance, ownRealm] = /^([^\\/@]+)(?:\/([^\\/@]+))?@([^\\/@]+)$/.exec(principal) ?? [];
  if (ownRealm !== realm) return refusal(`${shown(principal)} is not a person of the realm ${realm}`);
  if (whyBadName("user", user) || (instance !== undefined && !ADMINISTRATIVE.includes(instance))) {
    return refusal(`${shown(principal)} is neither a user's principal nor a full administrator's`);
  }
  return { kind: "principal", user, isAdministrator: instance !== undefined };
}
