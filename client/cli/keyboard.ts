import { createInterface, type Interface } from "node:readline/promises";
import type { Question } from "./command.ts";
import { type Completions, completeAnswer, inTime } from "./completion.ts";
import { HISTORY_SIZE } from "./history-file.ts";
import { printAside } from "./output.ts";

type Completer = (line: string) => Promise<Completions>;

const GIVEN_UP = "cancelled, and nothing was changed";

/** The one line editor on the terminal. Commands and their questions share it, so that nothing typed ahead is lost. */
export class Keyboard {
  readonly #program: string;
  readonly #screen = process.stdout.isTTY ? process.stdout : process.stderr;
  readonly #editor: Interface;
  readonly #lines: AsyncIterator<string>;
  /** Outlives a question that is given up. */
  #coming: Promise<IteratorResult<string>> | undefined;
  #completer: Completer | undefined;
  #onInterrupt: (() => void) | undefined;
  #idleTimer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(program: string, history: string[] = []) {
    this.#program = program;
    this.#editor = createInterface({
      input: process.stdin,
      output: this.#screen,
      history,
      historySize: HISTORY_SIZE,
      completer: (line: string): Promise<Completions> | Completions =>
        this.#completer ? inTime(this.#completer(line)) : [[], ""],
    });
    this.#lines = this.#editor[Symbol.asyncIterator]();
    this.#editor.on("close", () => {
      this.#closed = true;
    });
    this.#editor.on("SIGCONT", () => this.#editor.prompt(true));
    this.#editor.on("SIGINT", () => (this.#onInterrupt ? this.#onInterrupt() : this.#interruptWork()));
    // The terminal has gone.
    for (const stream of [this.#editor, this.#screen]) stream.on("error", () => process.exit(1));
  }

  /** Ends the input once no key has been pressed for so long, unless a command is at work. */
  closeWhenIdle(seconds: number): void {
    this.#idleTimer = setTimeout(() => {
      if (!this.#onInterrupt || this.#closed) return;
      printAside(`\n${this.#program}: left idle for too long`);
      this.close();
    }, seconds * 1000).unref();
    process.stdin.on("keypress", () => this.#idleTimer?.refresh());
  }

  /** Undefined at the end of the input. */
  async command(completer: Completer): Promise<string | undefined> {
    const line = await this.#read(`${this.#program}> `, completer, () => this.#editor.prompt());
    if (line === undefined) this.#screen.write("\n");
    return line;
  }

  async ask({ prompt, secret, offers }: Question): Promise<string> {
    // Answers are no commands, and a password must not come back with the up arrow.
    const history: unknown = Reflect.get(this.#editor, "history");
    Object.assign(this.#editor, { history: [] });
    if (secret) this.#hideTyping(prompt);
    const line = await new Promise<string | undefined>((resolve, reject) => {
      this.#read(prompt, offers && ((typed) => completeAnswer(offers, typed)), () => resolve(undefined)).then(
        resolve,
        reject,
      );
    });
    if (line === undefined ? this.#closed : secret) this.#screen.write("\n");
    Object.assign(this.#editor, { history, output: this.#screen });
    if (line === undefined) throw new Error(GIVEN_UP);
    return line;
  }

  close(): void {
    this.#editor.close();
  }

  #hideTyping(prompt: string): void {
    // Without line editing the terminal itself would echo.
    if (!this.#editor.terminal)
      throw new Error("cannot hide a password while all output is redirected; pipe it in instead");
    Object.assign(this.#editor, { output: null });
    this.#screen.write(prompt);
  }

  async #read(
    prompt: string,
    completer: Completer | undefined,
    afterInterrupt: () => void,
  ): Promise<string | undefined> {
    const onInterrupt = (): void => {
      this.#editor.write(null, { ctrl: true, name: "e" });
      this.#screen.write("^C\n");
      Object.assign(this.#editor, { line: "", cursor: 0, prevRows: 0 });
      afterInterrupt();
    };
    this.#completer = completer;
    this.#onInterrupt = onInterrupt;
    this.#idleTimer?.refresh();
    this.#editor.setPrompt(prompt);
    if (!this.#closed) this.#editor.prompt(true);
    this.#coming ??= this.#lines.next();
    const { done, value } = await this.#coming;
    this.#coming = this.#completer = this.#onInterrupt = undefined;
    return done ? undefined : value;
  }

  #interruptWork(): void {
    // A request cannot be called back, and only our end closes its connection.
    this.close();
    printAside(`\n${this.#program}: interrupted; if that was a change, look whether it was made\n`);
    process.kill(process.pid, "SIGINT");
  }
}
