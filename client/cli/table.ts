import { bytesOf } from "../../policy/text/bytes.ts";
import { printable } from "../../policy/text/printable.ts";

type Row = readonly string[];

const PLAIN = /^[ -~]*$/;
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{20000}-\u{3fffd}]/gu;

/** Columns under their headings. A column with nothing in it is left out, and no rows give no text. */
export function table(headings: Row, rows: readonly Row[]): string {
  if (rows.length === 0) return "";
  const used = headings.map((_, column) => rows.some((row) => row[column]));
  return aligned([headings, ...rows].map((row) => row.filter((_, column) => used[column])));
}

export function aligned(rows: readonly Row[]): string {
  const safe = rows.map((row) => row.map((cell) => printable(bytesOf(cell))));
  const widths: number[] = [];
  for (const row of safe) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, widthOf(cell));
  }
  const padded = (cell: string, column: number, row: Row): string =>
    column === row.length - 1 ? cell : cell + " ".repeat((widths[column] ?? 0) - widthOf(cell));
  return safe.map((row) => `${row.map(padded).join("  ").trimEnd()}\n`).join("");
}

function widthOf(cell: string): number {
  return PLAIN.test(cell) ? cell.length : [...cell.replace(/\p{Mn}/gu, "").replace(WIDE, "..")].length;
}
