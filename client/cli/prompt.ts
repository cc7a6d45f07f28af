import { createInterface } from "node:readline/promises";
import type { Program } from "./command.ts";
import { complete, inTime } from "./completion.ts";
import { execute, requestOf } from "./execute.ts";
import { failureOf } from "./failure.ts";
import { HISTORY_SIZE, openHistory } from "./history-file.ts";
import { printAside } from "./output.ts";
import { isQuit, splitWords } from "./words.ts";

/** Takes commands from a person at a terminal. A failure is shown, and the next prompt follows. */
export async function runPrompt(program: Program, json: boolean): Promise<number> {
  const screen = process.stdout.isTTY ? process.stdout : process.stderr;
  const history = openHistory(program.name);
  const editor = createInterface({
    input: process.stdin,
    output: screen,
    prompt: `${program.name}> `,
    history: history.newestFirst,
    historySize: HISTORY_SIZE,
    completer: (line: string) => inTime(complete(program, line)),
  });
  let busy = false;
  let closed = false;
  editor.on("close", () => {
    closed = true;
  });
  editor.on("SIGCONT", () => editor.prompt(true));
  editor.on("SIGINT", () => {
    if (busy) {
      // A request cannot be called back, and only our end closes its connection.
      editor.close();
      printAside(`\n${program.name}: interrupted; if that was a change, look whether it was made\n`);
      process.kill(process.pid, "SIGINT");
      return;
    }
    editor.write(null, { ctrl: true, name: "e" });
    screen.write("^C\n");
    Object.assign(editor, { line: "", cursor: 0, prevRows: 0 });
    editor.prompt();
  });
  // The terminal has gone.
  for (const stream of [editor, screen]) stream.on("error", () => process.exit(1));

  editor.prompt();
  for await (const line of editor) {
    busy = true;
    try {
      const words = splitWords(line);
      if (isQuit(words)) {
        editor.close();
        return 0;
      }
      if (words.length > 0) {
        history.add(line);
        await execute(program, requestOf(words), { source: "prompt", json });
      }
    } catch (error) {
      printAside(`${program.name}: ${failureOf(error).message}\n`);
    }
    busy = false;
    if (!closed) editor.prompt(true);
  }
  screen.write("\n");
  return 0;
}
