import type { Kind } from "../../../policy/gash/model.ts";
import type { Visit } from "../visit.ts";

const FEW = "the person, their delegate and full administrators";

/** The hint for a field with a personal detail, which says who will see it. */
export function audienceOf({ me }: Visit, kind: Kind, key: string): string | undefined {
  if (kind !== "user") return undefined;
  if (key === "email") return `Where mail is forwarded. It is shown only to ${FEW}`;
  if (key === "personnelId") return `An id from the personnel office. It is shown only to ${FEW}`;
  if (key !== "homePhone") return undefined;
  return me.publishesHomePhone
    ? "Every user can read it, since this site puts it in passwd"
    : `It is shown only to ${FEW}`;
}
