import { listed } from "../../request/refused.ts";
import type { Db } from "../../store/engine.ts";

const LOSSES = [
  ["group_limits", "the time limit (-longest) of"],
  ["eligible", "who is eligible for"],
] as const;

/** No exported format has a place for limits or eligibility, and whoever imports the file has to know that. */
export async function askingLeftOut(db: Db): Promise<string[]> {
  const notes: string[] = [];
  for (const [table, what] of LOSSES) {
    const groups = db
      .selectFrom("principals")
      .select("name")
      .where("id", "in", db.selectFrom(table).select("group_id"));
    const names = (await groups.execute()).map(({ name }) => name).sort();
    if (names.length > 0) notes.push(`this file does not hold ${what} ${listed(names)}; opd backup keeps that`);
  }
  return notes;
}
