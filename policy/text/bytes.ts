declare const raw: unique symbol;

/**
 * Raw bytes, one per character (Latin-1). Arguments, paths and names need not be UTF-8, and in this form they can be
 * compared, joined and used as keys without ever being decoded.
 */
export type Bytes = string & { readonly [raw]: true };

export const NO_BYTES = "" as Bytes;

export function bytesOf(text: string): Bytes {
  return (isAscii(text) ? text : Buffer.from(text, "utf8").toString("latin1")) as Bytes;
}

export function fromBuffer(buffer: Buffer): Bytes {
  return buffer.toString("latin1") as Bytes;
}

export function toBuffer(bytes: Bytes): Buffer {
  return Buffer.from(bytes, "latin1");
}

/** For text that is known to be UTF-8, such as a name. Use `printable` for anything that a caller chose. */
export function textOf(bytes: Bytes): string {
  return isAscii(bytes) ? bytes : toBuffer(bytes).toString("utf8");
}

function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text);
}
