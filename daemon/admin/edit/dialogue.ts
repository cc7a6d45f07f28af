// The editor and the questions, which take turns on the terminal.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, read } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { codeOf } from "../../system/errors.ts";

let editor: ChildProcess | undefined;

/** Gives a last word before a signal ends the process. */
export function exitOnSignals(beforeExit: () => void): void {
  for (const signal of ["SIGINT", "SIGQUIT", "SIGHUP", "SIGTERM"] as const) {
    process.on(signal, function stop(): void {
      // In an editor, these keys are the editor's business.
      if (editor && (signal === "SIGINT" || signal === "SIGQUIT")) return;
      editor?.kill(signal);
      beforeExit();
      // An exit would wait for the thread that is reading the terminal.
      process.off(signal, stop);
      process.kill(process.pid, signal);
    });
  }
}

/** Says how the editor failed, if it did. */
export async function runEditor(file: string): Promise<string | undefined> {
  const fallback = existsSync("/usr/bin/editor") ? "/usr/bin/editor" : "vi";
  const command = process.env.VISUAL?.trim() || process.env.EDITOR?.trim() || fallback;
  editor = spawn("/bin/sh", ["-c", `exec ${command} "$1"`, "opd", file], { stdio: "inherit" });
  const [status, signal] = (await once(editor, "exit")) as [number | null, string | null];
  editor = undefined;
  if (status === 0) return undefined;
  if (status === 126 || status === 127) return `the editor (${command}) cannot be run; set VISUAL or EDITOR`;
  return `the editor (${command}) ended with ${signal ?? `status ${status}`}`;
}

/** Asks until the answer is one of these words or its start. Undefined at the end of input. */
export async function choose<Word extends string>(question: string, words: readonly Word[]): Promise<Word | undefined> {
  for (;;) {
    process.stdout.write(`${question} [${words.map((word) => `(${word[0]})${word.slice(1)}`).join(", ")}] `);
    const answer = (await readLine())?.trim().toLowerCase();
    if (answer === undefined) return undefined;
    const chosen = answer && words.find((word) => word.startsWith(answer));
    if (chosen) return chosen;
  }
}

/** Not through process.stdin, which reads ahead and would take keys from the editor. */
async function readLine(): Promise<string | undefined> {
  for (; ; await sleep(50)) {
    try {
      const { bytesRead, buffer } = await promisify(read)(0, Buffer.alloc(4096), 0, 4096, null);
      return bytesRead === 0 ? undefined : buffer.toString("utf8", 0, bytesRead);
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") return undefined;
    }
  }
}
