import { shown } from "../../../../policy/groups/names.ts";
import { parseId } from "../../../../policy/ids.ts";
import type { Problem } from "../../../../policy/text/problem.ts";
import { type CellFile, type CellPrincipal, errorAt, HIGHEST_CELL_ID, linesOf, warningAt } from "./cell-principals.ts";

export interface PasswdAccount extends CellPrincipal {
  readonly gid: number;
}

export interface PasswdFile extends CellFile {
  readonly principals: readonly PasswdAccount[];
}

/** As pwd2pdb had it, since 0 is neither a user's id nor a group's. */
const ROOT_ID = 778;

/** Reads the names and ids of a passwd file, or of the user file of `pdbtool export`. */
export function readPasswdIds(file: string, content: Buffer): PasswdFile {
  const principals: PasswdAccount[] = [];
  const problems: Problem[] = [];
  for (const { text, ...place } of linesOf(file, content)) {
    const fields = text.split(":").map((field) => field.trim());
    const [name = ""] = fields;
    const [uid, gid] = fields.slice(2, 4).map((field) => parseId(field));
    if (/^[+-]/.test(name)) problems.push(warningAt(place, `skipped the NIS line ${shown(name)}`));
    else if (fields.length === 7 && fields.slice(2, 4).some((field) => /^-\d+$/.test(field)))
      problems.push(warningAt(place, `skipped ${shown(name)}: a negative id is reserved for the system`));
    else if (fields.length !== 7 || uid === undefined || gid === undefined) {
      // This quotes nothing, since the line may hold a password's hash.
      problems.push(errorAt(place, "this is not a line of a passwd file", "write NAME:x:UID:GID:FULL NAME:HOME:SHELL"));
    } else {
      const id = uid === 0 && name === "root" ? ROOT_ID : uid;
      const fits = id > 0 && id <= HIGHEST_CELL_ID;
      if (!fits) problems.push(warningAt(place, `${shown(name)} gets no id in the cell, which cannot hold ${uid}`));
      principals.push({ ...place, kind: "user", name, id: fits ? id : undefined, gid });
    }
  }
  return { principals, problems };
}
