import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { OpdError } from "../../daemon/wire/call.ts";
import { type Choices, optionsFor } from "./choices.ts";

// Not the `op` on the PATH, which may be 1Password's.
const OP = fileURLToPath(new URL("../../bin/op", import.meta.url));

export interface RunOptions extends Choices {
  readonly socket?: string;
  /** The command's standard input. Without it, that is empty. */
  readonly input?: string | Uint8Array;
  /** Gives the command this process's own three streams, so `input` is unused and no output is collected. */
  readonly stdio?: "inherit";
  readonly cwd?: string;
  /** The caller's environment, of which the command gets what the policy passes on. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Aborting sends SIGTERM to the command. The result still says how it ended. */
  readonly signal?: AbortSignal;
}

export interface RunResult {
  /** The exit status of `op`, or null if the command died of a signal. */
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

/** Runs a mnemonic as `op` does. A refusal is a result too, with status 1 and the reason in `stderr`. */
export async function run(
  mnemonic: string,
  args: readonly string[] = [],
  options: RunOptions = {},
): Promise<RunResult> {
  if (mnemonic.startsWith("-")) throw new OpdError("usage", "a mnemonic cannot start with -");
  return runOp([...optionsFor(options), ...checkedWords(mnemonic, args)], options);
}

export function checkedWords(mnemonic: string, args: readonly string[]): string[] {
  // One string would be spread into its characters.
  if (!Array.isArray(args)) throw new OpdError("usage", "the arguments must be an array of strings");
  const words = [mnemonic, ...args];
  if (words.every((word) => typeof word === "string" && !word.includes("\0"))) return words;
  throw new OpdError("usage", "the mnemonic and its arguments must be strings with no NUL");
}

export function runOp(words: readonly string[], options: RunOptions): Promise<RunResult> {
  return new Promise((resolve, reject) => {
    options.signal?.throwIfAborted();
    const env = { ...(options.env ?? process.env), OPD_SOCKET: options.socket ?? process.env.OPD_SOCKET };
    const op = spawn(OP, words, { cwd: options.cwd, env, stdio: options.stdio ?? "pipe" });
    const stop = (): boolean => op.kill();
    options.signal?.addEventListener("abort", stop);
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    op.stdout?.on("data", (chunk: Buffer) => stdout.push(chunk));
    op.stderr?.on("data", (chunk: Buffer) => stderr.push(chunk));
    // A command is free to leave its input unread.
    op.stdin?.on("error", () => {}).end(options.input);
    op.on("error", (error) => {
      const place = options.cwd === undefined ? "" : ` in ${options.cwd}`;
      reject(new OpdError("unreachable", `cannot start op${place}: ${error.message}`));
    });
    op.on("close", (status, signal) => {
      options.signal?.removeEventListener("abort", stop);
      resolve({ status, signal, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr) });
    });
  });
}
