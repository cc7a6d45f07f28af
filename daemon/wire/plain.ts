const DEEPEST = 16;

// Tags whose value has a fixed size, and tags that are followed by a length of the given width.
const SIZE: Readonly<Record<number, number>> = {
  ...{ 192: 0, 194: 0, 195: 0, 202: 4, 203: 8 }, // nil, false, true, floats
  ...{ 204: 1, 205: 2, 206: 4, 207: 8, 208: 1, 209: 2, 210: 4, 211: 8 }, // integers
};
const BYTES_WIDTH: Readonly<Record<number, number>> = { 196: 1, 197: 2, 198: 4, 217: 1, 218: 2, 219: 4 };
const ARRAY_WIDTH: Readonly<Record<number, number>> = { 220: 2, 221: 4 };
const MAP_WIDTH: Readonly<Record<number, number>> = { 222: 2, 223: 4 };

/**
 * Whether the bytes are exactly one MessagePack value with no extension types, of bounded depth and size.
 * msgpackr cannot be told to refuse extensions, and it allocates whatever length an array claims.
 */
export function isPlainMessagePack(data: Buffer, mostValues: number): boolean {
  let at = 0;
  let values = 0;

  function count(width: number): number {
    at += width;
    return at <= data.length ? data.readUIntBE(at - width, width) : Number.POSITIVE_INFINITY;
  }

  function skipBytes(length: number): boolean {
    at += length;
    return at <= data.length;
  }

  function skipValues(length: number, depth: number): boolean {
    values += length;
    if (values > mostValues || depth > DEEPEST) return false;
    for (let index = 0; index < length; index++) if (!skipValue(depth + 1)) return false;
    return true;
  }

  function skipValue(depth: number): boolean {
    const tag = data[at++];
    if (tag === undefined) return false;
    if (tag < 0x80 || tag >= 0xe0) return true;
    if (tag < 0x90) return skipValues(2 * (tag & 0x0f), depth);
    if (tag < 0xa0) return skipValues(tag & 0x0f, depth);
    if (tag < 0xc0) return skipBytes(tag & 0x1f);
    if (SIZE[tag] !== undefined) return skipBytes(SIZE[tag]);
    if (BYTES_WIDTH[tag]) return skipBytes(count(BYTES_WIDTH[tag]));
    if (ARRAY_WIDTH[tag]) return skipValues(count(ARRAY_WIDTH[tag]), depth);
    if (MAP_WIDTH[tag]) return skipValues(2 * count(MAP_WIDTH[tag]), depth);
    return false;
  }

  return skipValue(0) && at === data.length;
}
