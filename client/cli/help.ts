import { readFileSync } from "node:fs";
import { type Command, commandsOf, type Program, parametersOf, synopsisOf, usageOf } from "./command.ts";
import { aligned } from "./table.ts";

export function programHelp(program: Program): string {
  const sections = program.sections.map(
    ({ title, commands }) => `${title}:\n${summaries(commands, commandsOf(program))}`,
  );
  return [
    `usage: ${program.name} [--json] [COMMAND [ARGUMENT...]]\n`,
    `${program.summary}.\nWith no command, it reads commands from standard input until \`quit\` or the end.\n`,
    ...sections,
    `\`${program.name} help COMMAND\` shows a command's arguments. Lists are separated by commas.\n` +
      "--json prints the result as JSON, and -V the version.\n",
  ].join("\n");
}

/** For the commands that start with this word. */
export function familyHelp(program: Program, first: string): string {
  const family = commandsOf(program).filter(({ name }) => name.startsWith(`${first} `));
  return `usage: ${program.name} ${first} COMMAND [ARGUMENT...]\n\n${summaries(family, family)}`;
}

function summaries(commands: readonly Command[], alignedWith: readonly Command[]): string {
  const label = ({ name, shortName }: Command): string => (shortName ? `${name} (${shortName})` : name);
  const width = Math.max(...alignedWith.map((command) => label(command).length));
  return commands.map((command) => `  ${label(command).padEnd(width)}  ${command.summary}\n`).join("");
}

export function commandHelp(program: Program, command: Command): string {
  const options = parametersOf(command).flatMap((one) =>
    one.parameter.about ? [[`  ${usageOf(one)}`, one.parameter.about]] : [],
  );
  const head = `usage: ${program.name} ${synopsisOf(command)}\n\n${command.summary}.\n`;
  return options.length > 0 ? `${head}\n${aligned(options)}` : head;
}

export function version(program: Program): string {
  const manifest = JSON.parse(readFileSync(new URL("../../../package.json", import.meta.url), "utf8"));
  return `${program.name} ${manifest.version}\n`;
}
