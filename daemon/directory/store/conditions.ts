import { type Expression, type SqlBool, sql } from "kysely";

/** For rows of `cps`. */
export function holdsAt(now: number): Expression<SqlBool> {
  return sql`cps.since <= ${now} and (cps.until is null or cps.until > ${now})`;
}
