import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeBody, encodeFrame, FrameSplitter } from "../../daemon/wire/frames.ts";

const seed = 20261220;
const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");

test("frames come out whole however the stream is cut", () => {
  const message = fc.record({
    kind: fc.string(),
    id: fc.nat(2 ** 32 - 2),
    words: fc.array(fc.string({ size: "large" })),
  });
  fc.assert(
    fc.property(fc.array(message), fc.integer({ min: 1, max: 70 }), (messages, step) => {
      const stream = Buffer.concat(messages.map(encodeFrame));
      const splitter = new FrameSplitter();
      const seen = [];
      for (let at = 0; at < stream.length; at += step) {
        splitter.push(stream.subarray(at, at + step));
        for (let body = splitter.next(); body; body = splitter.next()) seen.push(decodeBody(body));
      }
      expect(seen).toEqual(messages);
      expect(splitter.isEmpty).toBe(true);
    }),
    { seed },
  );
});

test.each([
  ["an extension type", "d4 72 40"],
  ["a timestamp", "d6 ff 00000001"],
  ["an array that claims four billion elements", "dd ffffffff 00"],
  ["a string cut short", "a5 6162"],
  ["bytes after the value", "80 00"],
  ["deep nesting", `${"91".repeat(100_000)}00`],
  ["nothing", ""],
])("%s is not decoded", (_, bytes) => {
  expect(decodeBody(hex(bytes))).toBeUndefined();
});

test("the number of values is capped", () => {
  expect(decodeBody(hex("93 01 02 03"), 3)).toEqual([1, 2, 3]);
  expect(decodeBody(hex("93 01 02 03"), 2)).toBeUndefined();
});

test("a key named __proto__ sets no prototype", () => {
  const message = decodeBody(hex(`81 a9 ${Buffer.from("__proto__").toString("hex")} 81 a1 61 01`));
  expect(Object.getPrototypeOf(message)).toBe(Object.prototype);
});
