// The elements of sudoers' lists.
import type { Scanner } from "./scanner.ts";
import type { Alias, Command, Member, Name } from "./syntax.ts";

const QUOTED = /"((?:[^"\\\n]|\\[ \t]*\n|\\.)*)"/y;
const NAME = /%?#-?\d+|(?:%:#?)?(?:[^#>!=:,()\\ \t\n"]|\\[^\t\n])+/y;
const IPV6 = /(?:[\da-f]{0,4}:){2,7}[\da-f.]*(?:\/[\da-f:]+)?(?=[\s,=]|$)/iy;
const ALIAS = /^[A-Z][A-Z\d_]*$/;
const PREFIXES = { "%:": "foreign", "%#": "gid", "%": "group", "+": "netgroup", "#": "id" } as const;

const DIGEST = /sha(?:224|256|384|512)[ \t]*:[ \t]*[\w+/=]+(?:[ \t]*,)?/y;
const PROGRAM = /\/(?:\\[,:= \t#]|[^,:=\\ \t\n#])+|\^(?:[^#\n$\\]|\\.)*\$|sudoedit(?![^\s,:#\\])/y;
const REGULAR_EXPRESSION = /\^(?:[^#\n$\\]|\\.)*\$/y;
const ARGUMENT = /(?:\\[*?[\]!^:\\,= \t#]|[^#\\:, \t\n])+/y;

export function readList<Item>(scanner: Scanner, read: (scanner: Scanner) => Member<Item>): Member<Item>[] {
  const members = [read(scanner)];
  while (scanner.take(/,/y)) members.push(read(scanner));
  return members;
}

/** The text between double quotes, if they start here. */
export function readQuoted(scanner: Scanner): string | undefined {
  return scanner
    .take(QUOTED)?.[1]
    ?.replace(/\\[ \t]*\n[ \t]*/g, "")
    .replaceAll('\\"', '"');
}

export function unescaped(text: string): string {
  return text.replace(/\\(?:x([\da-fA-F]{2})|(.))/g, (_, hex: string | undefined, character: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : character,
  );
}

export function readName(scanner: Scanner): Member<Name | Alias> {
  const isNegated = readNegation(scanner);
  const quoted = readQuoted(scanner);
  const written = quoted || (scanner.take(IPV6) ?? scanner.take(NAME))?.[0] || scanner.fail("a name");
  if (!quoted && ALIAS.test(written)) {
    return { isNegated, item: { kind: written === "ALL" ? "all" : "alias", name: written } };
  }
  const text = unescaped(written);
  const [prefix = "", kind = "name"] = Object.entries(PREFIXES).find(([start]) => written.startsWith(start)) ?? [];
  if (text === prefix) scanner.fail(`a name after ${prefix}`);
  return { isNegated, item: { kind, name: text.slice(prefix.length) } };
}

/** In `Defaults!COMMAND` the settings follow, so there a command has no arguments. */
export function readCommand(scanner: Scanner, takesArguments = true): Member<Command | Alias> {
  let hasDigest = false;
  while (scanner.take(DIGEST)) hasDigest = true;
  const isNegated = readNegation(scanner);
  const name = scanner.take(/[A-Z][A-Z\d_]*(?![^\s,:#\\])|list(?![^\s,:#\\])/y)?.[0];
  if (name === "ALL" || name === "list") {
    return { isNegated, item: { kind: name === "ALL" ? "all" : name, path: name, words: undefined, hasDigest } };
  }
  if (name) return hasDigest ? scanner.fail("a path after the digest") : { isNegated, item: { kind: "alias", name } };
  const written = scanner.take(PROGRAM)?.[0] ?? scanner.fail("a command", "give its full path, an alias or ALL");
  const path = written.startsWith("^") ? written : written.replace(/\\(.)/g, "$1");
  const kind = /(?:^|\/)sudoedit$/.test(path) ? "edit" : "program";
  return { isNegated, item: { kind, path, words: takesArguments ? readArguments(scanner) : undefined, hasDigest } };
}

function readNegation(scanner: Scanner): boolean {
  return (scanner.take(/!*/y)?.[0].length ?? 0) % 2 === 1;
}

function readArguments(scanner: Scanner): string[] | undefined {
  if (scanner.take(/(?=\^)/y)) {
    return [scanner.adjacent(REGULAR_EXPRESSION)?.[0] ?? scanner.fail("a regular expression that ends in $")];
  }
  const words: string[] = [];
  for (let found = scanner.take(ARGUMENT); found; found = scanner.take(ARGUMENT)) {
    if (found[0] === "=") scanner.fail("no lone = among the arguments", "write \\=");
    // A backslash before a wildcard is left for the glob.
    words.push(
      found[0].replace(/\\(.)/g, (pair, character: string) => ("*?[]!^".includes(character) ? pair : character)),
    );
  }
  if (words.length === 0) return undefined;
  return words.length === 1 && words[0] === '""' ? [] : words;
}
