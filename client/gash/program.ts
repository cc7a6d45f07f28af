import type { Program } from "../cli/command.ts";
import { EXPORT } from "./commands/export.ts";
import { IMPORT } from "./commands/import.ts";
import { UPKEEP } from "./commands/upkeep.ts";

export const GASH: Program = {
  name: "gash",
  summary: "Manages a site's users, groups, netgroups, systems, mail and volumes",
  sections: [
    { title: "In and out", commands: [...IMPORT, ...EXPORT] },
    { title: "Upkeep", commands: UPKEEP },
  ],
};
