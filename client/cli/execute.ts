import { shown } from "../../policy/groups/names.ts";
import { optionIn, readArguments } from "./arguments.ts";
import { type Program, type Session, synopsisOf } from "./command.ts";
import { type Called, commandIn, firstWords, secondWords } from "./command-names.ts";
import { print, printAside } from "./output.ts";
import { suggestion, UsageError } from "./usage-error.ts";

export interface Request {
  /** Without the options that every command takes. */
  readonly words: readonly string[];
  readonly json: boolean;
  readonly help: boolean;
  readonly version: boolean;
}

const COMMON: Readonly<Record<string, "json" | "help" | "version">> = {
  "-json": "json",
  "-help": "help",
  "-h": "help",
  "-?": "help",
  "-version": "version",
  "-V": "version",
};

export function requestOf(typed: readonly string[]): Request {
  const request = { words: [] as string[], json: false, help: false, version: false };
  const end = typed.includes("--") ? typed.indexOf("--") : typed.length;
  for (const [index, word] of typed.entries()) {
    const option = index < end ? optionIn(word) : undefined;
    const common = option && option.attached === undefined ? COMMON[option.spelling] : undefined;
    if (common) request[common] = true;
    else request.words.push(word);
  }
  // `?`, `? user` and `user ?`. Further on, it could be a value.
  const question = request.words.indexOf("?");
  if (question === 0 || (question === 1 && typed.length === 2)) {
    request.words.splice(question, 1);
    request.help = true;
  }
  return request;
}

/** Carries out one command, prints what it gave, and returns its exit status. A failure is thrown. */
export async function execute(program: Program, request: Request, session: Session): Promise<number> {
  const [name] = request.words;
  if (request.version || request.help || name === undefined || name === "help") {
    const { commandHelp, familyHelp, programHelp, version } = await import("./help.ts");
    const words = request.words.slice(name === "help" ? 1 : 0);
    const [topic] = words;
    if (request.version) print(version(program));
    else if (topic === undefined || topic === "help" || topic === "quit") print(programHelp(program));
    else if (words.length === 1 && secondWords(program, topic).length > 0) print(familyHelp(program, topic));
    else print(commandHelp(program, findCommand(program, words).command));
    return 0;
  }

  const { command, words } = findCommand(program, request.words);
  try {
    const output = await command.run(readArguments(command, words), session);
    if (request.json || session.json) {
      // A program that feeds us lines can read one line back for each.
      print(`${JSON.stringify(output.result, null, session.source === "script" ? 0 : 2)}\n`);
    } else {
      printAside((output.notes ?? []).map((note) => `${program.name}: ${note}\n`).join(""));
      print(output.text());
    }
    return output.status ?? 0;
  } catch (error) {
    if (error instanceof UsageError) {
      error.usage = `${session.source === "arguments" ? `${program.name} ` : ""}${synopsisOf(command)}`;
    }
    throw error;
  }
}

function findCommand(program: Program, words: readonly string[]): Called {
  const found = commandIn(program, words);
  if (found) return found;
  const [name = "", second] = words;
  const meant = program.commandMeant?.(words);
  if (meant) {
    const typed = words.slice(0, 2).map(shown).join(" ");
    throw new UsageError(`there is no command ${typed}; did you mean \`${meant}\`?`);
  }
  const seconds = secondWords(program, name);
  if (seconds.length > 0) {
    const mend = second === undefined ? "" : `, not ${shown(second)}${suggestion(second, seconds)}`;
    throw new UsageError(`${name} needs one of ${seconds.join(", ")} after it${mend}`);
  }
  const hint = `; \`${program.name} help\` lists the commands`;
  const option = optionIn(name);
  if (option) {
    const mend = suggestion(option.spelling, Object.keys(COMMON), hint);
    throw new UsageError(`a command must come before ${shown(name)}${mend}`);
  }
  const names = [...firstWords(program), "help"];
  throw new UsageError(`there is no command ${shown(name)}${suggestion(name, names, hint)}`);
}
