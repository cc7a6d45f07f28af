// group and group_info.

import type { GroupRecord } from "../../../../policy/gash/model.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { isNisLine } from "./accounts.ts";
import { fieldsIn, idIn, linesOf, type Place, type Report, wordsIn } from "./lines.ts";

export interface Group extends Omit<GroupRecord, "removal"> {
  readonly at: Place;
}

export function readGroups(file: SourceFile, report: Report): Group[] {
  return linesOf(file, report).flatMap((line) => {
    if (isNisLine(line, report)) return [];
    const { at } = line;
    const [name = "", password = "", gidText, members, code = "", ...rest] = fieldsIn(line.text);
    const gid = idIn(gidText ?? "");
    if (gidText === undefined) return report.error(at, "this is no group; write name:password:gid:members") ?? [];
    if (gid === undefined && /^[*!]/.test(password) && gidText === "")
      return report.error(at, "this has no gid, like a line of gshadow; give the group file") ?? [];
    if (gid === undefined) return report.error(at, "the gid will not do; write a number from 0 to 4294967294") ?? [];
    if (!/^(x|ZzZz|[*!].*|)$/.test(password)) report.skip(at, "a group's password", "groups have none");
    const [accounting = "", description = ""] = [code, rest.join(":")].map((text) =>
      report.accepts(at, "a group's detail", "text", text) ? text : "",
    );
    const active = password !== "**Inactivated**";
    return { at, name, gid, members: wordsIn(members), accounting, description, active };
  });
}
