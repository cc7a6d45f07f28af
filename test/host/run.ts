import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { asUser, type Identity } from "./identity.ts";
import { until } from "./until.ts";

export interface Outcome {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

export interface Options extends Identity {
  /** "latin1" reads the output byte for byte. */
  encoding?: BufferEncoding;
}

export interface Running {
  process: ChildProcessWithoutNullStreams;
  pid: number;
  /** What it has printed so far. */
  output: { stdout: string; stderr: string };
  printed(pattern: RegExp, stream?: "stdout" | "stderr"): Promise<RegExpExecArray>;
  /** Settles when it has ended and all who share its output have closed it. */
  done: Promise<Outcome>;
}

/** Starts a command as a user, in a session of its own with no terminal. */
export function start(user: string | number, argv: string[], options: Options = {}): Running {
  const { file, args, cwd, env } = asUser(user, argv, options);
  const child = spawn(file, args, { cwd, env, detached: true });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding(options.encoding ?? "utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  // A command is free to leave its input unread.
  child.stdin.on("error", () => {});
  return {
    process: child,
    pid: child.pid ?? Number.NaN,
    output,
    printed: (pattern, stream = "stdout") =>
      until(
        () => `${pattern} on the ${stream} of ${argv[0]}, which printed ${JSON.stringify(output).slice(-2000)}`,
        () => pattern.exec(output[stream]),
      ),
    done: new Promise((resolve, reject) => {
      child.on("error", reject).on("close", (status, signal) => resolve({ status, signal, ...output }));
    }),
  };
}

/** Runs a command as a user, to its end. */
export function run(
  user: string | number,
  argv: string[],
  options: Options & { input?: string | Uint8Array } = {},
): Promise<Outcome> {
  const running = start(user, argv, options);
  running.process.stdin.end(options.input);
  return running.done;
}
