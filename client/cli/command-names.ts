import { type Command, commandsOf, type Program } from "./command.ts";

export interface Called {
  readonly command: Command;
  /** Those after its name. */
  readonly words: readonly string[];
}

/** The command that the words begin with, by its name of one or two words or by its short name. */
export function commandIn(program: Program, words: readonly string[]): Called | undefined {
  for (const command of commandsOf(program)) {
    const names = [command.name.split(" "), ...(command.shortName ? [[command.shortName]] : [])];
    const used = names.find((parts) => parts.every((part, index) => part === words[index]));
    if (used) return { command, words: words.slice(used.length) };
  }
  return undefined;
}

export function firstWords(program: Program): string[] {
  return [
    ...new Set(
      commandsOf(program).flatMap(({ name, shortName }) => [
        name.replace(/ .*/, ""),
        ...(shortName ? [shortName] : []),
      ]),
    ),
  ];
}

export function secondWords(program: Program, first: string): string[] {
  return commandsOf(program).flatMap(({ name }) => (name.startsWith(`${first} `) ? name.slice(first.length + 1) : []));
}
