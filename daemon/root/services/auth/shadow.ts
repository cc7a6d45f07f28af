import type { Aging } from "../../../system/names.ts";

const DAY = 86_400;

/** A password that is locked, or only due for a change, does not disable an account. `now` is in seconds. */
export function whyDisabled({ changed, maximumAge, grace, expires }: Aging, now: number): string | undefined {
  const today = Math.floor(now / DAY);
  if (expires >= 0 && today >= expires) return "it has expired";
  const isOverdue = changed > 0 && maximumAge >= 0 && grace >= 0 && today >= changed + maximumAge + grace;
  return isOverdue ? "it has expired, since its password was not changed in time" : undefined;
}
