import { basename } from "node:path";
import type { Token } from "../../../../policy/op/access/token.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Finding } from "../lint/finding.ts";
import type { WrittenEntry } from "./written.ts";

const OPERATOR = /^(?:\|\|?|&&?$|&>|\d?>|<(?![^>]*>))/;
const EXPANSION = /^~(?:\w*\/|$)|(?<![\\$])\$[A-Za-z_({]|`/;
const GLOB = /^(?!-|\w+:\/\/).*(?<![\\$])[*?]/;
/** These hand their words to a shell, or have operators of their own. */
const READS_OPERATORS = /^(?:ssh|rsh|watch|expr|test|\[|tcpdump)$/;
const READS_PATTERNS =
  /^(?:[efz]?grep|[gmn]?awk|sed|git|systemctl|journalctl|apt.*|dpkg.*|dnf|yum|rpm|p(?:kill|grep)|locate)$/;
/** What follows is a pattern or a program's text. */
const TAKES_TEXT = /^(?:-[a-z]*[ce]|-i?(?:name|path|regex|wholename)|--(?:ex|in)clude)$/;
const ARGUMENT = /\$([1-9]\d*)/g;

export const ONE_WORD = {
  cause: "the quotes make one word of the whole command line",
  mend: "leave them out, and quote only a single argument that holds a blank",
} as const;

/** The shell's `$@`, and a quoted command line where it causes an error that does not say so. */
export function shellWordHints({ dialect, command }: WrittenEntry): Finding[] {
  const findings: Finding[] = command
    .filter(({ text }, at) => /^\$(?:@|\{@\})$/.test(text) && !TAKES_TEXT.test(command[at - 1]?.text ?? ""))
    .map(({ text, place }) => ({
      code: "shell-syntax",
      place,
      message: `${text} is the shell's word for the arguments, and here the program gets it as it stands`,
      mend: "write $*, which passes each argument as a word of its own, and list what they may be with $*=",
    }));
  const [program] = command;
  if (!program?.quoted.includes(true) || !/\s/.test(program.text)) return findings;
  if (program.text.startsWith("/") && !(dialect === "access" && program.text.includes("$*"))) return findings;
  return [...findings, { code: "no-program", place: program.place, message: ONE_WORD.cause, mend: ONE_WORD.mend }];
}

/** Quotes show that a word is meant as it stands. */
export function shellSyntaxHints({ command, hasSemicolon, options }: WrittenEntry): Finding[] {
  const program = command[0]?.text ?? "";
  if (!hasSemicolon || !program.startsWith("/") || READS_OPERATORS.test(basename(program))) return [];
  const needsShell = (word: Token, at: number): boolean => {
    const bare = word.quoted.includes(true)
      ? [...word.text].map((byte, index) => (word.quoted[index] ? "x" : byte)).join("")
      : word.text;
    if (OPERATOR.test(bare)) return true;
    if (TAKES_TEXT.test(command[at - 1]?.text ?? "") && !/^[/~]/.test(bare)) return false;
    return (
      EXPANSION.test(bare) || (GLOB.test(bare) && (bare.startsWith("/") || !READS_PATTERNS.test(basename(program))))
    );
  };
  const found = command.filter(needsShell);
  const [first] = found;
  if (!first) return [];
  const line = throughShell(command, new Set(found));
  const needsBasics =
    !options.has("environment") && found.some(({ text }) => /^~|\$\{?(?:HOME|USER|LOGNAME|SHELL|PATH)\b/.test(text));
  const mend = line
    ? `write the command as ${printable(line)};${needsBasics ? " environment=basic" : ""}`
    : "put the command in a script that only root can change, and name that";
  const message = `no shell reads the command, so the program gets ${excerpt(first.text)} as it stands`;
  return [{ code: "shell-syntax", place: first.place, message, mend }];
}

/** The caller's arguments reach the shell as parameters, never as part of its text. */
function throughShell(command: readonly Token[], forShell: ReadonlySet<Token>): Bytes | undefined {
  const isAwkward = (word: Token): boolean => {
    const rest = word.text === "$*" ? "" : word.text.replace(ARGUMENT, "");
    if (forShell.has(word))
      return word.quoted.includes(true) || /['"\\`(]|\$\*/.test(rest) || (rest !== word.text && /\$/.test(rest));
    return /['"\\`$]/.test(rest);
  };
  // An argument that stands where a program does would choose what runs.
  const picksProgram = ({ text }: Token, at: number): boolean =>
    /\$[\d*]/.test(text) && (at === 0 || /^[|&]/.test(text) || /^[|&]+$/.test(command[at - 1]?.text ?? ""));
  if (command.some((word, at) => isAwkward(word) || picksProgram(word, at))) return undefined;

  const used = command.flatMap(({ text }) => [...text.matchAll(ARGUMENT)].map(([, number]) => Number(number)));
  const highest = used.reduce((a, b) => Math.max(a, b), 0);
  if (highest > 9) return undefined;
  const numbers = Array.from({ length: highest }, (_, index) => index + 1);
  const hasRest = command.some(({ text }) => text === "$*");
  const shifts = hasRest && highest > 0;
  const parameter = (number: string): string => `\${${shifts ? "arg" : ""}${number}}`;
  const words = command.map((word) => {
    if (word.text === "$*") return '"$@"';
    if (forShell.has(word)) return word.text.replace(ARGUMENT, (_, number: string) => `"${parameter(number)}"`);
    return /^[\w@%+=:,./-]+$/.test(word.text)
      ? word.text
      : `"${word.text.replace(ARGUMENT, (_, number: string) => parameter(number))}"`;
  });
  const start = shifts ? `${numbers.map((number) => `arg${number}=\${${number}}`).join(" ")}; shift ${highest}; ` : "";
  const parameters = [...numbers.map((number) => `$${number}`), ...(hasRest ? ["$*"] : [])];
  return [`/bin/sh -c '${start}${words.join(" ")}'`, ...(parameters.length > 0 ? ["sh"] : []), ...parameters].join(
    " ",
  ) as Bytes;
}
