import { textOf } from "../../policy/text/bytes.ts";
import { decodeText } from "../../policy/text/decode.ts";

const MOST_MEBIBYTES = 64;
const CR = 0x0d;
const LF = 0x0a;

/** The lines of a file as people save it, each as soon as it is whole. UTF-16 and UTF-32 are read to their end first. */
export async function* linesOf(input: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let held: Buffer[] = [];
  let size = 0;
  let wide: boolean | undefined;
  let afterReturn = false;
  for await (const arrived of input) {
    // A CRLF can arrive in two halves.
    const chunk: Buffer = afterReturn && arrived[0] === LF ? arrived.subarray(1) : arrived;
    const end = Math.max(chunk.lastIndexOf(LF), chunk.lastIndexOf(CR)) + 1;
    if (end > 0) wide ??= looksWide(Buffer.concat([...held, chunk]));
    if (end > 0 && !wide) {
      yield* split(Buffer.concat([...held, chunk.subarray(0, end)]));
      held = [];
      size = 0;
    }
    const unfinished = wide ? chunk : chunk.subarray(end);
    held.push(unfinished);
    size += unfinished.length;
    if (size > MOST_MEBIBYTES * 2 ** 20) throw new Error(`the input has a line of over ${MOST_MEBIBYTES} MiB`);
    afterReturn = !wide && chunk.at(-1) === CR;
  }
  yield* split(Buffer.concat(held));
}

/** Each call gives one more line, or undefined at the end. */
export function lineReader(input: AsyncIterable<Buffer>): () => Promise<string | undefined> {
  const lines = linesOf(input);
  return async () => (await lines.next()).value;
}

function looksWide(start: Buffer): boolean {
  return /^(?:fffe|feff)/.test(start.toString("hex", 0, 2)) || start.subarray(0, 4).includes(0);
}

function split(content: Buffer): string[] {
  const lines = textOf(decodeText(content)).split("\n");
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}
