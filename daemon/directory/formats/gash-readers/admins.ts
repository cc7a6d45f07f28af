// admin_info. GASH's own passwords are dropped, and so is the commands field: nobody knows which bit is which.

import { type AdminRecord, MASKS, type Mask } from "../../../../policy/gash/model.ts";
import { readRange } from "../../../../policy/gash/privileges.ts";
import { whyNot } from "../../../../policy/gash/syntax.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { fieldsIn, linesOf, type Place, type Report } from "./lines.ts";

export interface Admin extends Omit<AdminRecord, "commands"> {
  readonly at: Place;
}

export function readAdmins(file: SourceFile, report: Report): Admin[] {
  return linesOf(file, report).flatMap(({ at, text }) => {
    const fields = fieldsIn(text);
    // The line holds a hash, so no field is shown.
    const skip = (why: string): [] => report.skip(at, "a delegate", why) ?? [];
    if (fields.length !== 13 && fields.length !== 14)
      return skip("write name:hash:code:commands, four bounds, five masks and perhaps an address, with colons");
    const [name = "", , code = ""] = fields;
    const ranges = [4, 6].map((first) => readRange(`${fields[first]}-${fields[first + 1]}`));
    const [uids, gids] = ranges.map((range) => range && `${range.first}-${range.last}`);
    const masks = fields.slice(8, 13);
    const email = fields[13] || null;
    if (whyNot("user name", name)) return skip("the first field is no user name");
    if (whyNot("code", code)) return skip("a code is three lowercase letters or digits");
    if (!uids || !gids) return skip("the bounds of the uids and gids are numbers, the lower first");
    if (masks.some((mask) => whyNot("mask", mask))) return skip("a mask is a code, or its start and *");
    if (email && whyNot("mail address", email)) return skip("write the address as name@host");
    const named = Object.fromEntries(MASKS.map((mask, index) => [mask, masks[index]])) as Record<Mask, string>;
    return { at, name, code, uids, gids, email, ...named };
  });
}
