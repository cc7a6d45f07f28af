import type { Problem } from "../../../../policy/text/problem.ts";
import { type CellFile, type CellPrincipal, errorAt, HIGHEST_CELL_ID, linesOf } from "./cell-principals.ts";

const FORM = "write OWNER%NAME:*:-ID:OWNER,MEMBER,MEMBER";

/** Reads the group file of `pdbtool export`. A group among the members may be written with its colon. */
export function readPdbtoolGroups(file: string, content: Buffer): CellFile {
  const principals: CellPrincipal[] = [];
  const problems: Problem[] = [];
  for (const { text, ...place } of linesOf(file, content)) {
    const [name = "", , number = "", ...rest] = text.replace(/\s#.*/, "").split(":").map(nameOf);
    const [owner, ...members] = rest.join(":").split(",").map(nameOf);
    const id = /^-\d+$/.test(number) ? Number(number) : 0;
    if (id === 0 || -id > HIGHEST_CELL_ID) {
      problems.push(errorAt(place, "the third field is not a group's negative id", FORM));
    } else if (!owner) problems.push(errorAt(place, "this group has no owner", FORM));
    else principals.push({ ...place, kind: "group", name, id, owner, members: members.filter((one) => one !== "") });
  }
  return { principals, problems };
}

function nameOf(written: string): string {
  return written.trim().replaceAll("%", ":");
}
