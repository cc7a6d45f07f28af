import { chmodSync, mkdtempSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";

// The built module, which knows where its addon is.
const { Stillness } = await import(new URL("../../dist/daemon/system/files/stillness.js", import.meta.url).href);

/** A file, a link to another and a missing one, and a reader who comes back after so many milliseconds. */
function watch(more: string[] = []) {
  const folder = mkdtempSync(`${tmpdir()}/still-`);
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  onTestFinished(() => {
    clock.mockRestore();
    rmSync(folder, { recursive: true });
  });
  for (const name of ["file", "target", "other"]) writeFileSync(`${folder}/${name}`, "old");
  symlinkSync("target", `${folder}/link`);
  const paths = ["file", "link", "missing", ...more].map((name) => `${folder}/${name}`);
  const stillness = new Stillness();
  function needsReading(after: number, meanwhile = () => {}) {
    now += after;
    if (stillness.isAsRead()) return false;
    meanwhile();
    stillness.noteReading(paths);
    return true;
  }
  return { folder, needsReading };
}

test("files are read again until a reading has come well after their last change", () => {
  const { needsReading } = watch();
  expect([0, 0, 2000, 1000, 0, 60_000].map((ms) => needsReading(ms))).toEqual([true, true, true, true, false, false]);
});

test.each<[string, (folder: string) => void]>([
  ["a write of the same size", (folder) => writeFileSync(`${folder}/file`, "new")],
  ["a new mode", (folder) => chmodSync(`${folder}/file`, 0o666)],
  ["a replacement", (folder) => renameSync(`${folder}/other`, `${folder}/file`)],
  ["a removal", (folder) => rmSync(`${folder}/file`)],
  ["a new file", (folder) => writeFileSync(`${folder}/missing`, "")],
  ["a write behind a link", (folder) => writeFileSync(`${folder}/target`, "new")],
])("%s is noticed", async (_, change) => {
  const { folder, needsReading } = watch();
  expect([0, 0, 3000, 0].map((ms) => needsReading(ms)).at(-1)).toBe(false);
  await sleep(20); // the kernel's clock is the real one
  change(folder);
  expect([0, 0].map((ms) => needsReading(ms))).toEqual([true, true]);
});

test("a reading during which a file came does not count, even if it has gone again", () => {
  const { folder, needsReading } = watch();
  for (const ms of [0, 0]) needsReading(ms);
  needsReading(3000, () => writeFileSync(`${folder}/missing`, ""));
  rmSync(`${folder}/missing`);
  expect(needsReading(0)).toBe(true);
});

test("too many files are simply read each time", () => {
  const { needsReading } = watch(Array.from({ length: 200 }, (_, n) => String(n)));
  expect([0, 0, 3000, 3000, 0].map((ms) => needsReading(ms))).not.toContain(false);
});
