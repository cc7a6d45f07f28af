// The `pack` entry point is msgpackr's plain JavaScript, without its optional native code.
import { Packr } from "msgpackr/pack";
import { isPlainMessagePack } from "./plain.ts";

const HEADER = 4;
const packr = new Packr({
  useRecords: false,
  variableMapSize: true,
  encodeUndefinedAsNil: true,
  int64AsType: "number",
});

/** A 4-byte big-endian length, then one plain MessagePack map. */
export function encodeFrame(message: object): Buffer {
  const body = packr.pack(message);
  const frame = Buffer.allocUnsafe(HEADER + body.length);
  frame.writeUInt32BE(body.length);
  body.copy(frame, HEADER);
  return frame;
}

/** Undefined for anything but plain MessagePack. */
export function decodeBody(body: Buffer, mostValues: number = Number.POSITIVE_INFINITY): unknown {
  try {
    return isPlainMessagePack(body, mostValues) ? packr.unpack(body) : undefined;
  } catch {
    return undefined; // a map's key that is no string
  }
}

/** Cuts a stream into the bodies of its frames. */
export class FrameSplitter {
  #chunks: Buffer[] = [];
  #buffered = 0;

  push(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#buffered += chunk.length;
  }

  get isEmpty(): boolean {
    return this.#buffered === 0;
  }

  /** The length that the next frame claims, as soon as it is known. */
  get announced(): number | undefined {
    return this.#buffered < HEADER ? undefined : this.#first(HEADER).readUInt32BE(0);
  }

  next(): Buffer | undefined {
    const length = this.announced;
    if (length === undefined || this.#buffered < HEADER + length) return undefined;
    const first = this.#first(HEADER + length);
    const rest = first.subarray(HEADER + length);
    this.#chunks.splice(0, 1, ...(rest.length > 0 ? [rest] : []));
    this.#buffered -= HEADER + length;
    return first.subarray(HEADER, HEADER + length);
  }

  /** The first chunk, joined with the others if it is shorter than this. */
  #first(length: number): Buffer {
    const [first] = this.#chunks;
    if (first && first.length >= length) return first;
    const joined = Buffer.concat(this.#chunks);
    this.#chunks = [joined];
    return joined;
  }
}
