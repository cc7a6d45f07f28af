import fc from "fast-check";
import { expect, test } from "vitest";
import { eventText, splitRecord } from "../../daemon/root/services/log/record.ts";
import { bytesOf, fromBuffer } from "../../policy/text/bytes.ts";
import { quoted } from "../../policy/text/printable.ts";

const formatFields = (fields) => [...eventText("", fields)].join("").trimStart();
const seed = 20261220;
const anyBytes = fc.oneof(
  fc.uint8Array({ maxLength: 400 }).map((bytes) => fromBuffer(Buffer.from(bytes))),
  fc.string({ unit: "binary", maxLength: 900, size: "max" }).map(bytesOf),
);

function unquoted(word: string): string {
  if (!word.startsWith('"')) return word;
  return bytesOf(word.slice(1, -1)).replace(
    /\\x(..)|\\(.)/g,
    (_, code, plain) => plain ?? String.fromCharCode(Number(`0x${code}`)),
  );
}

test("rule 8: a quoted word holds nothing invisible, and reads back to the same bytes", () => {
  fc.assert(
    fc.property(anyBytes, (bytes) => {
      expect(quoted(bytes)).not.toMatch(/[\p{C}\p{Zl}\p{Zp}]/u);
      expect(unquoted(quoted(bytes))).toBe(bytes);
    }),
    { seed },
  );
});

test("rule 8: an argument cannot pose as a field or as two arguments", () => {
  expect(formatFields({ args: ["user=root", "a b", "", "café"].map(bytesOf) })).toBe(
    'args="user=root" "a b" "" "café"',
  );
});

test("the records of a long event are short, and join to the whole", () => {
  fc.assert(
    fc.property(fc.array(anyBytes, { minLength: 1 }), (args) => {
      const text = `ran ${formatFields({ args })}`;
      const records = [...splitRecord("id=1 ", eventText("ran", { args }))].map((record) => Buffer.from(record));
      expect(Math.max(...records.map(({ length }) => length))).toBeLessThan(960);
      expect(records.map((record) => String(record).replace(/^id=1 (continued=\d+ )?/, "")).join("")).toBe(text);
    }),
    { seed },
  );
});
