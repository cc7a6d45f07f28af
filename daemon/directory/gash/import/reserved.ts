// Every site's files hold the system's own accounts and groups, which never come in (rule 10).

import { reservedIds } from "../../../system/reserved-ids.ts";
import type { Settings } from "../../../system/settings.ts";

const NOBODY = new Set([65534, 65535]);

export interface Reservation {
  readonly why: string;
  /** It is in a range that systems use for themselves, so its absence surprises nobody. */
  readonly isSystems: boolean;
}

export function reservations(kind: "uid" | "gid", settings: Settings): (id: number) => Reservation | undefined {
  const reserved = reservedIds(kind, settings);
  return (id) => {
    const why = id < 0 ? "negative" : kind === "uid" && NOBODY.has(id) ? "nobody's" : reserved(id)?.why;
    const isSystems = id < settings.directory.id_floor || NOBODY.has(id);
    return why === undefined ? undefined : { why: `${kind} ${id} is ${why}`, isSystems };
  };
}
