// What the files of a foreign cell say, whatever their format.
import { type Bytes, textOf } from "../../../../policy/text/bytes.ts";
import { decodeText } from "../../../../policy/text/decode.ts";
import type { Problem } from "../../../../policy/text/problem.ts";

export interface Place {
  readonly file: string;
  readonly line: number;
}

/** A .pdb file refers to principals by id, and pdbtool by name. */
export type Reference = number | string;

export interface CellGrant {
  readonly who: number;
  readonly rights: number;
  readonly negative: boolean;
}

export interface CellPrincipal extends Place {
  readonly kind: "user" | "group";
  readonly name: string;
  /** Absent when the files give only a name. */
  readonly id?: number;
  readonly owner?: Reference;
  readonly memberOf?: readonly number[];
  readonly members?: readonly Reference[];
  readonly owns?: readonly number[];
  readonly grants?: readonly CellGrant[];
}

export interface CellFile {
  readonly principals: readonly CellPrincipal[];
  readonly problems: readonly Problem[];
}

export const HIGHEST_CELL_ID = 2 ** 31 - 1;
/** Owns the groups that nobody else does. */
export const SYSTEM = "System";

/** A file may use these without defining them. */
export const WELL_KNOWN: readonly { readonly name: string; readonly id: number }[] = [
  { name: SYSTEM, id: 777 },
  { name: "Anonymous", id: 776 },
  { name: "System:AnyUser", id: -101 },
  { name: "System:Administrators", id: -204 },
];

export function errorAt({ file, line }: Place, message: string, mend?: string): Problem {
  return { severity: "error", file, at: { line, column: 1 }, message, mend };
}

export function warningAt(place: Place, message: string): Problem {
  return { ...errorAt(place, message), severity: "warning" };
}

/** The lines that are neither blank nor comments, trimmed. */
export function linesOf(file: string, content: Buffer): (Place & { readonly text: string })[] {
  return decodeText(content)
    .split("\n")
    .map((bytes, index) => ({ file, line: index + 1, text: textOf(bytes as Bytes).trim() }))
    .filter(({ text }) => text !== "" && !text.startsWith("#"));
}
