import { setTimeout } from "node:timers/promises";
import { operandAt, optionIn, optionNamed } from "./arguments.ts";
import { type Program, parametersOf, type Spelled, type Value } from "./command.ts";
import { commandIn, firstWords, secondWords } from "./command-names.ts";
import { requestOf } from "./execute.ts";
import { splitWords } from "./words.ts";

/** What the end of the line could become, and that end. */
export type Completions = [candidates: string[], typed: string];

/** The keyboard is dead while a completion is awaited. */
const PATIENCE_MS = 1500;

export async function complete(program: Program, line: string): Promise<Completions> {
  const partial = /\S*$/.exec(line)?.[0] ?? "";
  return completeWord(program, splitWords(line.slice(0, line.length - partial.length)), partial);
}

/** For the answer to a question, which may be a list. */
export function completeAnswer(offers: Value<unknown>["offers"], line: string): Promise<Completions> {
  return offered({ offers, isList: true }, /\S*$/.exec(line)?.[0] ?? "");
}

/** Nothing, for a completion that fails or is slow. */
export function inTime(completing: Promise<Completions>): Promise<Completions> {
  const nothing: Completions = [[], ""];
  return Promise.race([completing.catch(() => nothing), setTimeout(PATIENCE_MS, nothing)]);
}

/** For a shell: what the last word could become, whole and one a line. A blank after one says that it is finished. */
export async function completionsForShell(program: Program, words: readonly string[]): Promise<string> {
  const partial = words.at(-1) ?? "";
  const [candidates, typed] = await inTime(completeWord(program, words.slice(0, -1), partial));
  const kept = partial.slice(0, partial.length - typed.length);
  // Only the prompt has anything to quit.
  const useful = candidates.filter((one) => !/\p{Cc}/u.test(one) && (words.length > 1 || one.trim() !== "quit"));
  return useful.map((one) => `${kept}${one}\n`).join("");
}

async function completeWord(program: Program, before: readonly string[], partial: string): Promise<Completions> {
  const typed = requestOf(before).words;
  if (typed.length === 0) return among([...firstWords(program), "help", "quit"], partial);
  const isHelp = typed[0] === "help";
  const called = isHelp ? undefined : commandIn(program, typed);
  if (!called) {
    const [first, ...more] = typed.slice(isHelp ? 1 : 0);
    if (first === undefined) return among(firstWords(program), partial);
    return among(more.length === 0 ? secondWords(program, first) : [], partial);
  }

  const { command, words } = called;
  const parameters = parametersOf(command);
  const option = optionIn(partial);
  if (option?.attached !== undefined)
    return offered(valueFor(optionNamed(parameters, option.spelling)), option.attached);
  const value = partial.startsWith("-") ? undefined : expectedValue(parameters, words, partial);
  if (value) return offered(value, partial);

  const used = words.map((word) => optionIn(word)?.spelling);
  const unused = parameters
    .flatMap((one) => optionIn(one.spelling)?.spelling ?? [])
    .filter((one) => !used.includes(one));
  const options = partial.length > 1 ? [...unused, "-json", "-help"] : unused;
  const isLong = partial.startsWith("--") || (command.dashes === "--" && partial.length <= 1);
  return among(isLong ? options.map((one) => `-${one}`) : options, partial);
}

function expectedValue(
  parameters: readonly Spelled[],
  words: readonly string[],
  partial: string,
): Value<unknown> | undefined {
  let operands = 0;
  let awaited: Value<unknown> | undefined;
  for (const [index, word] of words.entries()) {
    const option = optionIn(word);
    if (option) awaited = valueFor(optionNamed(parameters, option.spelling));
    else if (!awaited) operands++;
    const text = option ? option.attached : word;
    if (text !== undefined && !awaited?.continues?.(text, words[index + 1] ?? partial)) awaited = undefined;
  }
  return awaited ?? valueFor(operandAt(parameters, operands));
}

function valueFor(one: Spelled | undefined): Value<unknown> | undefined {
  return one?.parameter.kind === "flag" ? undefined : one?.parameter.value;
}

async function offered(
  value: Pick<Value<unknown>, "offers" | "isList"> | undefined,
  partial: string,
): Promise<Completions> {
  const typed = value?.isList ? partial.slice(partial.lastIndexOf(",") + 1) : partial;
  return among((await value?.offers?.(typed)) ?? [], typed, value?.isList);
}

/** A lone candidate gets a blank after it, unless a comma or more of a path may follow. */
function among(candidates: readonly string[], typed: string, inList = false): Completions {
  const fitting = candidates.filter((candidate) => candidate.startsWith(typed));
  const isFinished = fitting.length === 1 && !inList && !fitting[0]?.endsWith("/");
  return [isFinished ? [`${fitting[0]} `] : fitting, typed];
}
