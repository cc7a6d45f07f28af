import { callDirectory } from "../../daemon/wire/call.ts";
import { COMMAND_SETS, CONTROL_KINDS, type Kind } from "../../policy/gash/model.ts";
import type { Command, Program } from "../cli/command.ts";
import { editCommand, inactivateCommand } from "./commands/edit.ts";
import { EXPORT } from "./commands/export.ts";
import { IMPORT } from "./commands/import.ts";
import { listCommand } from "./commands/list.ts";
import { SELF } from "./commands/self.ts";
import { UPKEEP } from "./commands/upkeep.ts";
import { commandMeant, optionsMeant } from "./guesses.ts";
import { PRESENTATION } from "./kinds.ts";
import { rememberLogin, withLogin } from "./login.ts";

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

function askingForLogin(command: Command): Command {
  return { ...command, run: (values, session) => withLogin(session.ask, () => command.run(values, session)) };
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
  ].map(({ title, commands }) => ({ title, commands: commands.map(askingForLogin) })),
  commandMeant(words) {
    const meant = commandMeant(words);
    return POINTLESS.some((name) => meant?.startsWith(name)) ? undefined : meant;
  },
  optionsMeant,
  async idleSeconds() {
    // When the directory will not say, the stricter answer holds.
    const me = await callDirectory("site.whoami", {}).catch(() => undefined);
    if (me) rememberLogin(me.name);
    return (me?.requiresToken ?? true) ? IDLE_SECONDS : undefined;
  },
};
