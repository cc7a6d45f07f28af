import { HIGHEST_ID, parseId } from "../ids.ts";
import { type Bytes, textOf } from "../text/bytes.ts";
import { decodeText } from "../text/decode.ts";
import type { Problem } from "../text/problem.ts";
import { shown, whyBadName } from "./names.ts";

export interface GroupLine {
  readonly name: string;
  readonly gid: number;
  readonly line: number;
  /** The field as written, unchecked: splitting a million members is left to whoever needs them. */
  readonly members: string;
}

export interface GroupFile {
  /** A group that is split over several lines is here several times. */
  readonly lines: readonly GroupLine[];
  readonly skipped: readonly Problem[];
  readonly errors: readonly Problem[];
}

type Flaw = Pick<Problem, "message" | "mend"> & { readonly field: number };

const FORM = "write NAME:x:GID:MEMBER,MEMBER";
/** GASH adds an accounting code and a description to the usual four. */
const MOST_FIELDS = 6;

/** Reads a file in the form of /etc/group, as people save it. */
export function readGroupFile(file: string, content: Buffer): GroupFile {
  const lines: GroupLine[] = [];
  const skipped: Problem[] = [];
  const errors: Problem[] = [];
  for (const [index, bytes] of decodeText(content).split("\n").entries()) {
    const line = index + 1;
    const text = withoutComment(textOf(bytes as Bytes));
    const first = text.trimStart()[0];
    if (first === undefined) continue;
    const fields = text.split(":", MOST_FIELDS + 1);
    if (first === "+" || first === "-") {
      const message = `skipped the NIS line ${shown(fields[0]?.trim() ?? "")}`;
      skipped.push({ severity: "warning", file, at: { line, column: 1 }, message });
      continue;
    }
    if (fields.length <= MOST_FIELDS && /^\s*-[1-9]\d*\s*$/.test(fields[2] ?? "")) {
      const message = `skipped ${shown(fields[0]?.trim() ?? "")}: a negative gid is reserved for the system`;
      skipped.push({ severity: "warning", file, at: { line, column: 1 }, message });
      continue;
    }
    const read = readFields(fields, line);
    if ("gid" in read) lines.push(read);
    else errors.push(problemOf(file, line, fields, read));
  }
  return { lines, skipped, errors };
}

/** Each name once, in the order written. */
export function membersOf({ members }: GroupLine): string[] {
  const names = new Set(members.split(",").map((name) => name.trim()));
  names.delete("");
  return [...names];
}

export function memberErrors(file: string, line: GroupLine): Problem[] {
  const errors: Problem[] = [];
  for (const name of membersOf(line)) {
    const why = whyBadName("user", name);
    if (why === undefined) continue;
    const where = { severity: "error", file, at: { line: line.line, column: 1 } } as const;
    if (/[\s;]/.test(name)) {
      errors.push({ ...where, message: `${shown(name)} is not one user name`, mend: "separate members with commas" });
    } else errors.push({ ...where, message: why });
  }
  return errors;
}

/** The names must have passed `whyBadName`. */
export function groupFileLine(name: string, gid: number, members: readonly string[]): string {
  return `${name}:x:${gid}:${members.join(",")}\n`;
}

function withoutComment(text: string): string {
  // Looking for one character is much quicker than the pattern, and few lines have it.
  const start = text.includes("#") ? text.search(/(?:^|\s)#/) : -1;
  return start < 0 ? text : text.slice(0, start);
}

function readFields(fields: readonly string[], line: number): GroupLine | Flaw {
  // These messages quote nothing, since the line may hold a password's hash.
  if (fields.length < 3) return { field: 0, message: "this line has too few fields for a group", mend: FORM };
  if (looksLikeAccount(fields)) {
    return {
      field: 0,
      message: "this looks like a line of a passwd or shadow file",
      mend: "give a group file instead",
    };
  }
  if (fields.length > MOST_FIELDS) {
    return { field: 4, message: "this line has too many fields for a group", mend: `${FORM}, one group on a line` };
  }
  const name = fields[0]?.trim() ?? "";
  const why = whyBadName("group", name);
  if (why !== undefined) return { field: 0, message: why };
  const number = fields[2]?.trim() ?? "";
  const gid = parseId(number);
  if (gid !== undefined) return { name, gid, line, members: fields[3] ?? "" };
  const message = number === "" ? `${shown(name)} has no gid` : `${shown(number)} is not a gid`;
  return { field: 2, message, mend: `the third field must be a decimal number from 0 to ${HIGHEST_ID}` };
}

function looksLikeAccount(fields: readonly string[]): boolean {
  return (
    fields.length > 4 && /^\s*\d+\s*$/.test(fields[3] ?? "") && (fields.length > MOST_FIELDS || fields[5]?.[0] === "/")
  );
}

function problemOf(file: string, line: number, fields: readonly string[], { field, ...words }: Flaw): Problem {
  const column = fields.slice(0, field).reduce((sum, text) => sum + [...text].length + 1, 1);
  return { severity: "error", file, at: { line, column }, ...words };
}
