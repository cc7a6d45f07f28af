import type { Program, Session } from "./command.ts";
import { complete } from "./completion.ts";
import { execute, requestOf } from "./execute.ts";
import { failureOf } from "./failure.ts";
import { openHistory } from "./history-file.ts";
import { Keyboard } from "./keyboard.ts";
import { printAside } from "./output.ts";
import { isQuit, splitWords } from "./words.ts";

/** Takes commands from a person at a terminal. A failure is shown, and the next prompt follows. */
export async function runPrompt(program: Program, json: boolean): Promise<number> {
  const idleSeconds = await program.idleSeconds?.();
  const history = openHistory(program.name);
  const keyboard = new Keyboard(program.name, history.newestFirst);
  if (idleSeconds !== undefined) keyboard.closeWhenIdle(idleSeconds);
  const session: Session = { source: "prompt", json, ask: (question) => keyboard.ask(question) };
  const next = (): Promise<string | undefined> => keyboard.command((line) => complete(program, line));

  for (let line = await next(); line !== undefined; line = await next()) {
    try {
      const words = splitWords(line);
      if (isQuit(words)) break;
      if (words.length === 0) continue;
      history.add(line);
      await execute(program, requestOf(words), session);
    } catch (error) {
      printAside(`${program.name}: ${failureOf(error).message}\n`);
    }
  }
  keyboard.close();
  return 0;
}
