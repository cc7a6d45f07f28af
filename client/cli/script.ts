import type { Program } from "./command.ts";
import { execute, requestOf } from "./execute.ts";
import { failureOf } from "./failure.ts";
import { lineReader } from "./lines.ts";
import { printAside } from "./output.ts";
import { isQuit, splitWords } from "./words.ts";

/** Runs the lines on standard input up to the first that fails, since later ones may count on it. */
export async function runScript(program: Program, json: boolean): Promise<number> {
  let linesRead = 0;
  const read = lineReader(process.stdin);
  const nextLine = (): Promise<string | undefined> => {
    linesRead++;
    return read();
  };
  for (let line = await nextLine(); line !== undefined; line = await nextLine()) {
    const number = linesRead;
    try {
      const words = splitWords(line);
      if (isQuit(words)) break;
      if (words.length === 0) continue;
      const status = await execute(program, requestOf(words), { source: "script", json, nextLine });
      if (status === 0) continue;
      printAside(`${program.name}: line ${number}: stopped with status ${status}\n`);
      return status;
    } catch (error) {
      const { status, message } = failureOf(error);
      printAside(`${program.name}: line ${number}: ${message}\n`);
      return status;
    }
  }
  return 0;
}
