import type { Progress } from "../../daemon/wire/protocol.ts";
import { printAside } from "./output.ts";

/** Keeps one line on a terminal's standard error up to date during the work, and leaves nothing behind. */
export async function withProgress<T>(work: (report: (progress: Progress) => void) => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work(() => {});
  let showing = "";
  const show = (text: string): void => {
    if (text === showing) return;
    printAside(`\r${text.padEnd(showing.length)}\r`);
    showing = text;
  };
  try {
    return await work(({ step, done, total }) => {
      const share = total > 0 ? ` ${Math.floor((100 * done) / total)}%` : "";
      // A line that wraps cannot be written over.
      show(`${step}${share}`.slice(0, (process.stderr.columns || 80) - 1));
    });
  } finally {
    show("");
  }
}
