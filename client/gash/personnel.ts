// Holds the accounts against the personnel office's list. The list stays with the caller: no id is sent, logged or shown.
import { type Finding, findings } from "../../policy/gash/check.ts";
import type { UserRecord } from "../../policy/gash/model.ts";
import { groupBy } from "../../policy/multimap.ts";

type Account = Pick<UserRecord, "name" | "active" | "personnelId">;

const SEPARATORS = ["\t", ";", ",", "|"];

export function checkPersonnel(text: string, accounts: readonly Account[]): Finding[] {
  const known = accounts.flatMap(({ personnelId }) => personnelId?.toLowerCase() ?? []);
  const matches = (column: ReadonlySet<string>): number => known.filter((id) => column.has(id)).length;
  const columns = columnsOf(text.toLowerCase());
  // Where a column has kept the zeros, one of row numbers must not pass for the ids.
  const padded = columns.filter((column) => known.some((id) => id !== unpadded(id) && column.has(id)));
  const candidates = columns.map((column) =>
    padded.length === 0 || padded.includes(column) ? withZeros(column, known) : column,
  );
  // One column alone, since another may hold the id of a supervisor who has left.
  const [ids = new Set<string>(), ...others] = candidates.sort((a, b) => matches(b) - matches(a));
  if (known.length > 0 && matches(ids) === 0)
    throw new Error("the list has no account's personnel id; give a file with one id on each line, or in one column");
  const rivals = others.filter((column) => matches(column) === matches(ids));
  if (rivals.some((column) => known.some((id) => column.has(id) !== ids.has(id))))
    throw new Error("two columns of the list could be the personnel ids; leave out the one that is not");
  return findings(
    "warning",
    accounts.flatMap(({ name, active, personnelId }) => {
      if (!active || (personnelId && ids.has(personnelId.toLowerCase()))) return [];
      return personnelId
        ? `the user ${name} is not on the personnel list; if they have left, run \`gash user inactivate ${name}\``
        : `the user ${name} has no personnel id to look for; give them a --personnel-id`;
    }),
  );
}

const unpadded = (id: string): string => id.replace(/^0+(?=\d+$)/, "");

/** A spreadsheet saves 0012 as 12. Adds the known ids that differ from a cell only so, where no two ids collide. */
function withZeros(column: ReadonlySet<string>, known: readonly string[]): Set<string> {
  const [cells, ids] = [groupBy(column, unpadded), groupBy(known, unpadded)];
  const isAlone = (id: string): boolean => [cells, ids].every((alike) => alike.get(unpadded(id))?.length === 1);
  return new Set([...column, ...known.filter(isAlone)]);
}

function columnsOf(text: string): Set<string>[] {
  // No id holds a separator, so those in quoted cells can go.
  const lines = text
    .replace(/"([^"]*)"/g, (_, cell: string) => cell.replace(/[\t;,|\n]/g, " "))
    .split("\n")
    .map((line) => line.replace(/^\s*#.*/, ""))
    .filter((line) => line.trim() !== "");
  const separator = SEPARATORS.find((one) => lines.filter((line) => line.includes(one)).length > lines.length / 2);
  // Without columns, every word counts.
  if (!separator || lines.length === 1) return [new Set(lines.join(" ").split(/[\s;,|]+/))];
  const columns: Set<string>[] = [];
  for (const line of lines) {
    for (const [index, cell] of line.split(separator).entries())
      columns[index] = (columns[index] ?? new Set<string>()).add(cell.trim().replace(/^['=]/, ""));
  }
  return columns;
}
