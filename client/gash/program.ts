import { callDirectory } from "../../daemon/wire/call.ts";
import { COMMAND_SETS, CONTROL_KINDS, type Kind } from "../../policy/gash/model.ts";
import type { Command, Program } from "../cli/command.ts";
import { editCommand, inactivateCommand } from "./commands/edit.ts";
import { EXPORT } from "./commands/export.ts";
import { IMPORT } from "./commands/import.ts";
import { listCommand } from "./commands/list.ts";
import { SELF } from "./commands/self.ts";
import { UPKEEP } from "./commands/upkeep.ts";
import { PRESENTATION } from "./kinds.ts";

const IDLE_SECONDS = 600;
/** There is always one domain, and a shell is only its path. */
const POINTLESS = ["domain create", "domain inactivate", "shell modify"];

function commandsFor(kind: Kind): Command[] {
  const { short } = PRESENTATION[kind];
  const byLetter = {
    c: editCommand(kind, "create"),
    m: editCommand(kind, "modify"),
    i: inactivateCommand(kind),
    l: listCommand(kind),
  };
  return Object.entries(byLetter)
    .filter(([, { name }]) => !POINTLESS.includes(name))
    .map(([letter, command]) => ({ ...command, shortName: short && letter + short }));
}

export const GASH: Program = {
  name: "gash",
  summary: "Manages a site's users, groups, netgroups, systems, mail and volumes",
  dashes: "--",
  sections: [
    { title: "What can be delegated", commands: COMMAND_SETS.flatMap(commandsFor) },
    { title: "The site's layout", commands: CONTROL_KINDS.flatMap(commandsFor) },
    { title: "Yourself", commands: SELF },
    { title: "In and out", commands: [...IMPORT, ...EXPORT] },
    { title: "Upkeep", commands: UPKEEP },
  ],
  async idleSeconds() {
    // When the directory will not say, the stricter answer holds.
    const { requiresToken } = await callDirectory("site.whoami", {}).catch(() => ({ requiresToken: true }));
    return requiresToken ? IDLE_SECONDS : undefined;
  },
};
