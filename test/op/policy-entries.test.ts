import { expect, test } from "vitest";
import { writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useHost } from "../host/use-host.ts";

useHost();

test("an entry goes on over indented lines, comments and blank lines", async () => {
  writePolicy(`\
# before
greet /usr/bin/printf [%s]   # the format
      hello $1;
# between

      users=bob # users=mallory
      $1=you,me
other /usr/bin/true; users=mallory
`);
  expect(await succeeds("bob", ["op", "greet", "you"])).toBe("[hello][you]");
  await refused("bob", ["op", "greet", "them"]);
  await refused("mallory", ["op", "greet", "you"]);
  await succeeds("mallory", ["op", "other"]);
});

test("quotes keep blanks, semicolons, commas and # in one word", async () => {
  writePolicy(`say /usr/bin/printf [%s] "a b; # c" "" $1; users=bob $1="x, y",z\n`);
  expect(await succeeds("bob", ["op", "say", "x, y"])).toBe("[a b; # c][][x, y]");
  await succeeds("bob", ["op", "say", "z"]);
  await refused("bob", ["op", "say", "x"]);
});

test("an entry's option replaces the DEFAULT's and does not add to it", async () => {
  writePolicy(`\
DEFAULT users=alice umask=077
plain /bin/sh -c umask;
own   /bin/sh -c umask; users=bob umask=002
`);
  expect(await succeeds("alice", ["op", "plain"])).toBe("0077\n");
  expect(await succeeds("bob", ["op", "own"])).toBe("0002\n");
  await refused("alice", ["op", "own"]);
  await refused("bob", ["op", "plain"]);
});

test("null users and groups erase the DEFAULT's, each on its own", async () => {
  writePolicy(`\
DEFAULT users=bob groups=operators
nousers  /usr/bin/true; users=
nogroups /usr/bin/true; groups=
`);
  await refused("bob", ["op", "nousers"]);
  await succeeds("olive", ["op", "nousers"]);
  await refused("olive", ["op", "nogroups"]);
  await succeeds("bob", ["op", "nogroups"]);
});

test("a DEFAULT covers its own file only", async () => {
  writePolicy("DEFAULT users=alice\nmain /usr/bin/true;\n");
  writePolicy("DEFAULT users=bob\nfirst /usr/bin/true;\n", "/etc/op.access.d/1.access");
  writePolicy("second /usr/bin/true;\n", "/etc/op.access.d/2.access");
  await succeeds("alice", ["op", "main"]);
  await succeeds("bob", ["op", "first"]);
  await refused("alice", ["op", "first"]);
  await refused("alice", ["op", "second"]);
  await refused("bob", ["op", "second"]);
});

test("only *.access counts in the policy folder", async () => {
  writePolicy("kept /usr/bin/true; users=bob\n", "/etc/op.access.d/a.access");
  writePolicy("stale /usr/bin/true; users=bob\n", "/etc/op.access.d/a.access~");
  await succeeds("bob", ["op", "kept"]);
  await refused("bob", ["op", "stale"]);
});

const TEXT = "DEFAULT umask=027 # déjà vu\nsay /usr/bin/printf [%s] $1;\n  users=bob\n  $1=on,off\n";
test.each([
  ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["a byte-order mark", Buffer.from(`\ufeff${TEXT}`)],
  ["little-endian UTF-16", Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
  ["Latin-1 in a comment", Buffer.from(TEXT, "latin1")],
  ["tabs", Buffer.from(TEXT.replace(/ +/g, "\t"))],
  ["no last newline", Buffer.from(TEXT.trimEnd())],
  ["no-break spaces", Buffer.from(TEXT.replaceAll(" ", "\u00a0"))],
])("a file saved with %s means the same as a clean one", async (_, saved) => {
  writePolicy(saved);
  expect(await succeeds("bob", ["op", "say", "off"])).toBe("[off]");
  await refused("bob", ["op", "say", "dim"]);
});
