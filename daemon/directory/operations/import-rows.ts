import { describeProblem, type Problem } from "../../../policy/problem.ts";
import type { ChangeContext } from "../context.ts";
import { refuseIfAny } from "../refused.ts";
import { pagesOf } from "../store/pages.ts";
import type { Table } from "../store/schema.ts";
import type { Value } from "../store/tables.ts";

export async function insertAll({ db, engine }: ChangeContext, table: Table, rows: readonly Value[][]): Promise<void> {
  for await (const page of pagesOf(rows)) await engine.insertMany(db, table, page);
}

/** Writes rows in place of those with the same keys. */
export async function replaceAll(context: ChangeContext, table: Table, rows: readonly Value[][]): Promise<void> {
  for await (const page of pagesOf(rows)) await context.engine.deleteMany(context.db, table, page);
  await insertAll(context, table, rows);
}

export function refuseErrors(problems: readonly Problem[]): void {
  refuseIfAny(problems.filter(({ severity }) => severity === "error").map(describeProblem), ["nothing was imported"]);
}
