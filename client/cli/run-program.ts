import type { Program } from "./command.ts";
import { execute, requestOf } from "./execute.ts";
import { failureOf } from "./failure.ts";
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
      return await execute(program, request, { source: "arguments", json });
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
