import { execFileSync } from "node:child_process";
import { readlinkSync } from "node:fs";
import { type IPty, spawn } from "node-pty";
import { onTestFinished } from "vitest";
import { asUser, type Identity } from "./identity.ts";
import { until } from "./until.ts";

export const PROMPT = /<prompt>/;
export const KEY = { interrupt: "\x03", endOfFile: "\x04", suspend: "\x1a", escape: "\x1b", quit: "\x1c" };

/** An interactive bash on a real pty of 24 by 80. */
export class Terminal {
  readonly #pty: IPty;
  #unread = "";

  private constructor(pty: IPty) {
    this.#pty = pty;
    pty.onData((text) => {
      this.#unread += text;
    });
  }

  /** Logs the user in, until the test ends. */
  static async open(user: string, identity: Identity = {}): Promise<Terminal> {
    // Without line editing, bash leaves the terminal's modes alone and prints no escape sequences.
    const { file, args, cwd, env } = asUser(user, ["bash", "--norc", "--noediting", "+H", "-i"], identity);
    const login = ["-c", 'chown "$USER" "$(tty)" && exec env "PS1=<prompt>" HISTFILE= "$@"', "login", file, ...args];
    const terminal = new Terminal(spawn("sh", login, { cwd, env, rows: 24, cols: 80 }));
    onTestFinished(() => terminal.#pty.kill("SIGKILL"));
    await terminal.shows(PROMPT);
    return terminal;
  }

  /** Such as /dev/pts/0. */
  get path(): string {
    return readlinkSync(`/proc/${this.#pty.pid}/fd/0`);
  }

  /** The modes right now, in the words of `stty -a`. */
  get modes(): string[] {
    return execFileSync("stty", ["-a", "-F", this.path], { encoding: "utf8" }).split(/[;\s]+/);
  }

  type(keys: string): void {
    this.#pty.write(keys);
  }

  resize(rows: number, columns: number): void {
    this.#pty.resize(columns, rows);
  }

  /** Closes the terminal under the shell, as a dropped connection does. */
  hangUp(): void {
    (this.#pty as IPty & { destroy(): void }).destroy();
  }

  /** Waits for the pattern, and consumes the screen up to its end. Typed text is echoed, and matches too. */
  async shows(pattern: RegExp): Promise<RegExpExecArray> {
    const match = await until(
      () => `${pattern} on a terminal that shows ${JSON.stringify(this.#unread.slice(-1000))}`,
      () => pattern.exec(this.#unread),
    );
    this.#unread = this.#unread.slice(match.index + match[0].length);
    return match;
  }

  /** Types a line at the prompt, and consumes its echo. */
  async enter(line: string): Promise<void> {
    this.type(`${line}\n`);
    await this.shows(/\n/);
  }

  /** Waits for the next prompt, and gives all that came before it. */
  async prompt(): Promise<string> {
    const { input, index } = await this.shows(PROMPT);
    return input.slice(0, index);
  }

  /** Runs a line at the prompt, and gives exactly what it printed, with the terminal's CRLF. */
  async run(line: string): Promise<string> {
    await this.enter(line);
    return this.prompt();
  }
}
