// Published files are written in parts. Where a text is cut must make no difference.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { fileOf, longFileOf } from "../../daemon/directory/formats/gash-writers/lines.ts";
import { replaceFile } from "../../daemon/system/files/replace.ts";

test("a file is replaced only if its parts make another text", () => {
  const folder = mkdtempSync(join(tmpdir(), "parts-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "people");
  const put = (content) => [replaceFile(path, content, 0o644), readFileSync(path, "utf8")];
  expect(put(["zoë\n", "", "ann\nbob\n"])).toEqual([true, "zoë\nann\nbob\n"]);
  for (const same of [["zoë\nann\n", "bob\n"], "zoë\nann\nbob\n", Buffer.from("zoë\nann\nbob\n")])
    expect(put(same)).toEqual([false, "zoë\nann\nbob\n"]);
  expect(put(["zoë\nann\n", "rob\n"])).toEqual([true, "zoë\nann\nrob\n"]);
  expect(put(["zoë\nann\n"])).toEqual([true, "zoë\nann\n"]);
  expect(put([])).toEqual([true, ""]);
});

test.each([0, 1, 499, 500, 501, 1000, 1234])("a file of %i lines has each once, in order", (length) => {
  const lines = Array.from({ length }, (_, n) => `line ${n}`);
  expect(longFileOf(lines).join("")).toBe(fileOf(lines));
});
