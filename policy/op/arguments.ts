import { type Captures, NO_CAPTURES } from "../pattern/matcher.ts";
import { matcherFor, type Pattern } from "../pattern/pattern.ts";
import { type Refusal, refusal } from "../refusal.ts";
import type { Bytes } from "../text/bytes.ts";
import { excerpt } from "../text/decode.ts";
import { printable, quoted } from "../text/printable.ts";
import type { Choices, Piece, Rule } from "./rule.ts";

export type CommandLine = { readonly kind: "accepted"; readonly argv: readonly Bytes[] } | Refusal;

export interface Circumstances {
  /** The caller's, for MAGIC_SHELL. */
  readonly shell?: Bytes;
  /** Told of each argument that passes, with the pattern that let it. */
  onPass?(number: number, pattern: Pattern | undefined): void;
}

type Check = (
  argument: Bytes,
  number: number,
) => { readonly kind: "passed"; readonly captures: Captures; readonly pattern?: Pattern } | Refusal;

const LONGEST_CAPTURE = 4096;

/** Checks the caller's arguments against the rule, and puts them into its command. */
export function commandLine(rule: Rule, given: readonly Bytes[], { shell, onPass }: Circumstances = {}): CommandLine {
  if (rule.command[0]?.kind === "any") {
    return given.some((word) => word.includes("\0"))
      ? refusal("the command holds a NUL byte")
      : { kind: "accepted", argv: given };
  }
  const args = rule.dropsArguments ? [] : given;
  const wanted = rule.arguments.length;
  if (rule.rest ? args.length < wanted : args.length !== wanted) {
    const count = `${rule.rest ? "at least " : ""}${wanted || "no"} argument${wanted === 1 ? "" : "s"}`;
    return refusal(`${printable(rule.mnemonic)} takes ${count}, not ${args.length}; usage: op ${usage(rule)}`);
  }

  let earlier = NO_CAPTURES;
  let checkRest: Check | undefined;
  for (const [index, argument] of args.entries()) {
    const numbered = rule.arguments[index];
    if (!numbered) checkRest ??= checkFor(rule, rule.rest ?? [], earlier);
    const verdict = (checkRest ?? checkFor(rule, numbered ?? [], earlier))(argument, index + 1);
    if (verdict.kind === "refused") return verdict;
    onPass?.(index + 1, verdict.pattern);
    if (numbered?.some((pattern) => pattern.groupCount > 0)) earlier = verdict.captures;
  }

  const trailing = args.slice(wanted);
  const fill = (pieces: readonly Piece[]): Bytes =>
    pieces
      .map((piece) =>
        piece.kind === "text" ? piece.text : piece.kind === "joined" ? trailing.join(" ") : args[piece.number - 1],
      )
      .join("") as Bytes;
  const [program] = rule.command;
  if (program?.kind === "shell") {
    if (!shell?.startsWith("/")) return refusal("this runs your shell, so SHELL must hold its full path");
    return { kind: "accepted", argv: (args.length > 0 ? [shell, "-c", args.join(" ")] : [shell]) as Bytes[] };
  }
  if (program?.kind === "edit") {
    const files = rule.command.slice(1).flatMap((file) => {
      if (file.kind === "pieces") return { path: fill(file.pieces), pieces: file.pieces };
      return trailing.map((path) => ({ path, pieces: [] }));
    });
    if (files.length === 0) return refusal(`name a file to edit; usage: op ${usage(rule)}`);
    for (const { path, pieces } of files) {
      if (!path.startsWith("/"))
        return refusal(`the file ${excerpt(path)} is not an absolute path; give the full path`);
      if (!rule.allowDotDot && bringsDotDot(pieces, path))
        return refusal(`the arguments put a ".." component into the file's path, ${excerpt(path)}`);
    }
    return { kind: "accepted", argv: ["EDIT" as Bytes, ...files.map(({ path }) => path)] };
  }
  if (!rule.allowDotDot && program?.kind === "pieces" && bringsDotDot(program.pieces, fill(program.pieces))) {
    return refusal(`the arguments put a ".." component into the program's path, ${excerpt(fill(program.pieces))}`);
  }
  return {
    kind: "accepted",
    argv: rule.command.flatMap((word) => (word.kind === "pieces" ? fill(word.pieces) : trailing)),
  };
}

/** One line that shows what a rule accepts: `tape {enable|disable} <any> [{unit[01]} ...]`. */
export function usage(rule: Rule): string {
  if (rule.command[0]?.kind === "any") return `${printable(rule.mnemonic)} <command> [<any> ...]`;
  const rest = rule.rest ? [`[${describe(rule.rest)} ...]`] : [];
  return [printable(rule.mnemonic), ...rule.arguments.map(describe), ...rest].join(" ");
}

/** Patterns are bound to the earlier captures once, however many trailing arguments they then check. */
function checkFor(rule: Rule, choices: Choices, earlier: Captures): Check {
  const isTooLong = (group: number): boolean => (earlier[group - 1]?.length ?? 0) > LONGEST_CAPTURE;
  if (choices.some((pattern) => pattern.backReferences.some(isTooLong))) {
    return (_, number) => refusal(`argument ${number} refers to over ${LONGEST_CAPTURE} bytes of an earlier argument`);
  }
  const matchers = choices.map((pattern) => matcherFor(pattern, earlier));
  return (argument, number) => {
    const refuse = (why: string): Refusal => refusal(`argument ${number}, ${excerpt(argument)}, ${why}`);
    if (argument.includes("\0")) return refuse("holds a NUL byte");
    if (choices.length === 0) return { kind: "passed", captures: NO_CAPTURES };
    if (!rule.allowDotDot && dotDots(argument) > 0 && choices.some((pattern) => checksPath(pattern, argument))) {
      return refuse(`has a ".." component; it must match ${describe(choices)} without one`);
    }
    for (const [index, matcher] of matchers.entries()) {
      const captures = matcher(argument);
      if (captures) return { kind: "passed", captures, pattern: choices[index] };
    }
    return refuse(`is not allowed; it must match ${describe(choices)}${describeCaptures(choices, earlier)}`);
  };
}

function checksPath({ startsWith }: Pattern, argument: Bytes): boolean {
  return startsWith === "slash" || (startsWith === "reference" && argument.startsWith("/"));
}

function dotDots(path: Bytes): number {
  return path.includes("..") ? path.split("/").filter((component) => component === "..").length : 0;
}

/** Compares with harmless arguments, because `..` can also be put together from a dot on each side of a seam. */
function bringsDotDot(pieces: readonly Piece[], filled: Bytes): boolean {
  const written = pieces.map((piece) => (piece.kind === "text" ? piece.text : "x")).join("") as Bytes;
  return dotDots(filled) > dotDots(written);
}

function describe(choices: Choices): string {
  if (choices.length === 0) return "<any>";
  return `{${choices.map(({ source }) => (/^$|[ |]/.test(source) ? quoted(source) : printable(source))).join("|")}}`;
}

function describeCaptures(choices: Choices, earlier: Captures): string {
  const groups = [...new Set(choices.flatMap((pattern) => pattern.backReferences))].sort();
  const values = groups.map((group) => {
    const capture = earlier[group - 1];
    return `\\${group} is ${capture === undefined ? "not set" : excerpt(capture)}`;
  });
  return values.length > 0 ? `, where ${values.join(" and ")}` : "";
}
