// A file's path says whose rights it runs with. These tests keep that true.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { broken, readBreaks } from "../rules/table.ts";

/** Each may import only those that follow it. */
const ORDER = [
  "daemon/main.ts",
  "client/",
  "daemon/admin/",
  "daemon/root/server/",
  "daemon/root/requests/",
  "daemon/root/services/",
  "daemon/root/host/",
  "daemon/root/connection/",
  "daemon/directory/",
  "daemon/wire/",
  "daemon/system/",
  "policy/",
  "native/",
];
/** Nor may these, though the order would let them. */
const APART: [RegExp, RegExp][] = [
  [/^client\//, /^(daemon\/(?!wire\/)|native\/)/],
  [/^daemon\/root\//, /^daemon\/directory\//],
  [/^policy\//, /^native\//],
];

type Edge = readonly [from: string, to: string];

const filesIn = (folders: string[], pattern: RegExp) =>
  folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).flatMap((name) =>
      pattern.test(name) ? join(folder, name) : [],
    ),
  );

/** Of types too, and those that are made only when needed. */
const importsOf = (file: string): Edge[] =>
  [...readFileSync(file, "utf8").matchAll(/(?:from |import ?\(?)"(\.[^"]+)"/g)].map(([, path]) => [
    file,
    join(dirname(file), path),
  ]);

const SOURCES = filesIn(["client", "daemon", "policy", "native"], /\.ts$/);
const IMPORTS = SOURCES.flatMap(importsOf);
const rankOf = (file: string) => ORDER.findIndex((place) => file.startsWith(place));

/** The edges that lie on a circle among the files and folders of any one folder. */
function circlesIn(edges: Edge[]): string[] {
  const amongSiblings = edges.map(([from, to]) => {
    const [ours, theirs] = [from.split("/"), to.split("/")];
    const depth = ours.findIndex((name, at) => name !== theirs[at]) + 1;
    return { from: ours.slice(0, depth).join("/"), to: theirs.slice(0, depth).join("/"), words: `${from} -> ${to}` };
  });
  function reachOf(start: string): Set<string> {
    const reached = new Set([start]);
    for (const at of reached) for (const { from, to } of amongSiblings) if (from === at) reached.add(to);
    return reached;
  }
  const reaches = new Map([...new Set(amongSiblings.map(({ to }) => to))].map((to) => [to, reachOf(to)]));
  return amongSiblings.filter(({ from, to }) => reaches.get(to)?.has(from)).map(({ words }) => words);
}

test("every source file is in one of the folders", () => {
  expect(SOURCES.filter((file) => rankOf(file) < 0)).toEqual([]);
});

test("no import runs upward, or between folders that are kept apart", () => {
  expect(IMPORTS.length).toBeGreaterThan(1000);
  const wrong = IMPORTS.filter(
    ([from, to]) => rankOf(to) < rankOf(from) || APART.some(([ours, theirs]) => ours.test(from) && theirs.test(to)),
  );
  expect(wrong.map((edge) => edge.join(" -> "))).toEqual([]);
});

test("inside those folders, no files or folders import each other in a circle", () => {
  expect(circlesIn(IMPORTS.filter(([from, to]) => rankOf(from) === rankOf(to)))).toEqual([]);
});

test("a circle is seen between two folders even where no files make one", () => {
  const there: Edge = ["x/a/1.ts", "x/b/1.ts"];
  expect(circlesIn([there, ["x/b/2.ts", "x/a/2.ts"]])).toHaveLength(2);
  expect(circlesIn([there, ["x/a/2.ts", "x/b/2.ts"]])).toEqual([]);
});

test("no C files of one program call each other in a circle", () => {
  const code = filesIn(["native"], /\.c$/).map((file) => ({
    file,
    text: readFileSync(file, "utf8").replace(/\/\/.*|"(?:\\.|[^"\\\n])*"/g, ""),
  }));
  const calls = code.flatMap(({ file, text }) => {
    const defined = [...text.matchAll(/^(?!static|#)\w[\w *]*?\b(?!main\b)(\w+)\([^;{]*\{/gm)].map(([, name]) => name);
    const callers = code.filter(
      (other) =>
        other.file !== file &&
        dirname(other.file) === dirname(file) &&
        defined.some((name) => new RegExp(`(?<![\\w.>])${name}\\(`).test(other.text)),
    );
    return callers.map((caller): Edge => [caller.file, file]);
  });
  expect(calls.length).toBeGreaterThan(20);
  expect(circlesIn(calls)).toEqual([]);
});

test("the longer checks, which this suite does not run, import only files that exist", () => {
  const sourceOf = (path: string) => path.replace(/^dist\/(.*)\.js$/, "$1.ts");
  const imports = filesIn(["test"], /\.[jt]s$/).flatMap(importsOf);
  expect(imports.filter(([, to]) => !existsSync(sourceOf(to)))).toEqual([]);
});

test("every mistake in breaks.txt can still be made, and its test file has a test of its rule", () => {
  const stale = readBreaks().flatMap((one) => {
    try {
      broken(readFileSync(one.file, "utf8"), one);
      const tests = readFileSync(one.testFile, "utf8");
      return tests.includes(`rule ${one.rule}:`) ? [] : `${one.mistake}: ${one.testFile} has no test of its rule`;
    } catch (error) {
      return `${one.mistake}: ${(error as Error).message}`;
    }
  });
  expect(stale).toEqual([]);
});
