import { expect, test } from "vitest";
import { memberErrors, membersOf, readGroupFile } from "../../policy/groups/group-file.ts";
import { describeProblem } from "../../policy/text/problem.ts";

function read(content: string | Buffer) {
  const { lines, skipped, errors } = readGroupFile("f", Buffer.from(content));
  return {
    groups: lines.map((line) => [line.name, line.gid, ...membersOf(line)]),
    skipped: skipped.map(describeProblem),
    errors: [...errors, ...lines.flatMap((line) => memberErrors("f", line))].map(describeProblem),
  };
}

test.each<[string, string | Buffer]>([
  ["plain", "lab:x:5000:ann,józef\nnone:*:5001:\n"],
  ["comments", "# a:b:c\n\n  # more\nlab:x:5000:ann,józef # bob, eve: gone\nnone::5001:\t#\n"],
  ["from Windows", Buffer.from("\ufefflab:x:5000:ann,józef\r\nnone:x:5001:\r\n", "utf16le")],
  ["stray blanks and commas", " lab : x :\u00a05000 : ,ann ,,\tjózef\u00a0,ann,\nnone:x:5001: , "],
  ["no last colon", "lab:x:5000:ann,józef\nnone:x:5001"],
  ["from GASH", "lab:ZzZz:5000:ann,józef:4711:The lab, room #2\nnone:ZzZz:5001::12:\n"],
])("a group file: %s", (_, content) => {
  const groups = [
    ["lab", 5000, "ann", "józef"],
    ["none", 5001],
  ];
  expect(read(content)).toEqual({ groups, skipped: [], errors: [] });
});

test("NIS lines are skipped, and the lines around them keep their numbers", () => {
  const content = "lab:x:5000:ann\n+\n-old:::\nlab:x:5000:bob\n";
  expect(read(content).skipped).toEqual([expect.stringMatching(/^f:2:.*NIS/), expect.stringMatching(/^f:3:.*-old/)]);
  expect(readGroupFile("f", Buffer.from(content)).lines.map(({ line }) => line)).toEqual([1, 4]);
});

test.each([
  ["lab:x:4294967295:", /^f:2:7: error: 4294967295 is not a gid; .*decimal/],
  ["lab:x:-0:", /not a gid/],
  ["lab:x:0x10:", /not a gid/],
  ["lab:x::ann", /has no gid/],
  ["lab 5000 ann", /too few fields.*NAME:x:GID/],
  ["my lab:x:5000:", /group name "my lab"/],
  ["ann:x:5000:5000:Ann:/home/ann:/bin/sh", /passwd/],
  ["lab:x:5000:annnext:x:5001:bob", /too many fields/],
])("%s is an error", (line, message) => {
  expect(read(`\n${line}\n`)).toEqual({ groups: [], skipped: [], errors: [expect.stringMatching(message)] });
});

test("a shadow file's hashes are not repeated", () => {
  const [error] = read("ann:$6$secret:20000:0:99999:7:::\n").errors;
  expect(error).toContain("shadow");
  expect(error).not.toContain("secret");
});

test("bad members are named with their line", () => {
  expect(read(Buffer.from("\nlab:x:5000:ann bob,j\xf3zef,eve,x\x1b\n", "latin1")).errors).toEqual([
    expect.stringMatching(/^f:2:.*"ann bob".*commas/),
    expect.stringMatching(/^f:2:.*not UTF-8/),
    expect.stringMatching(/^f:2:.*"x\\x1b"/),
  ]);
});

test("a line may be huge", () => {
  const members = Array.from({ length: 200_000 }, (_, index) => `user${index}`);
  expect(readGroupFile("f", Buffer.from(`big:x:5000:${members}`)).lines.flatMap(membersOf)).toHaveLength(200_000);
});

test("a negative gid is skipped like any reserved one", () => {
  expect(read("nobody:*:-2:\n")).toEqual({ groups: [], skipped: [expect.stringContaining("negative")], errors: [] });
});
