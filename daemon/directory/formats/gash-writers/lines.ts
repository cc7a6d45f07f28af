import type { Parts } from "../../../system/files/replace.ts";

/** NIS takes 1,024 bytes for a key and its value together. */
export const NIS_RECORD = 1024;

export function fileOf(lines: readonly string[]): string {
  // Adding the last line end afterwards would copy the text once more.
  return lines.concat("").join("\n");
}

const LINES_IN_PART = 500;

export function longFileOf(lines: readonly string[]): Parts {
  const parts: string[] = [];
  for (let at = 0; at < lines.length; at += LINES_IN_PART) parts.push(fileOf(lines.slice(at, at + LINES_IN_PART)));
  return parts;
}

/** ASCII words in runs that each fit the room, with a blank before each word. There is always one run. */
export function runsOf(words: Iterable<string>, room: number): string[][] {
  let run: string[] = [];
  const runs = [run];
  let used = 0;
  for (const word of words) {
    if (used > 0 && used + word.length + 1 > room) {
      run = [];
      runs.push(run);
      used = 0;
    }
    run.push(word);
    used += word.length + 1;
  }
  return runs;
}
