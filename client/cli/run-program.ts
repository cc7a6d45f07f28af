import { isatty } from "node:tty";
import type { Program, Question } from "./command.ts";
import { execute, type Request, requestOf } from "./execute.ts";
import { failureOf } from "./failure.ts";
import type { Keyboard } from "./keyboard.ts";
import { lineReader } from "./lines.ts";
import { OutputClosed, print, printAside } from "./output.ts";

/** Runs the command in the arguments, or else those on standard input, and gives the exit status. */
export async function runProgram(program: Program, args: readonly string[]): Promise<number> {
  try {
    if (args[0] === "--complete") {
      print(await (await import("./completion.ts")).completionsForShell(program, args.slice(1)));
      return 0;
    }
    const request = requestOf(args);
    const { json } = request;
    if (request.words.length > 0 || request.help || request.version) {
      return await runOne(program, request);
    }
    if (process.stdin.isTTY) return await (await import("./prompt.ts")).runPrompt(program, json);
    return await (await import("./script.ts")).runScript(program, json);
  } catch (error) {
    if (error instanceof OutputClosed) return 0;
    const { status, message } = failureOf(error);
    printAside(`${program.name}: ${message}\n`);
    return status;
  }
}

/** Standard input is left alone until the command asks for something. */
async function runOne(program: Program, request: Request): Promise<number> {
  let keyboard: Keyboard | undefined;
  let read: ReturnType<typeof lineReader> | undefined;
  async function ask(question: Question): Promise<string> {
    keyboard ??= new (await import("./keyboard.ts")).Keyboard(program.name);
    return keyboard.ask(question);
  }
  function nextLine(): Promise<string | undefined> {
    read ??= lineReader(process.stdin);
    return read();
  }
  try {
    return await execute(program, request, {
      source: "arguments",
      json: request.json,
      ...(isatty(0) ? { ask } : { nextLine }),
    });
  } finally {
    keyboard?.close();
  }
}
