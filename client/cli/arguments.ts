import { shown } from "../../policy/groups/names.ts";
import { type Command, parametersOf, type Spelled, usageOf, type Value } from "./command.ts";
import { suggestion, UsageError } from "./usage-error.ts";

// A word processor turns the hyphen before a word into a dash.
const OPTION = /^(?:--?|[\u2010-\u2015\u2212])(?=\D)([^=]+)(?:=(.*))?$/s;

/** `-who` for each of `-who`, `--who` and `--who=ann`; undefined for a word that is no option. */
export function optionIn(word: string): { readonly spelling: string; readonly attached?: string } | undefined {
  const match = word === "--" ? null : OPTION.exec(word);
  return match ? { spelling: `-${match[1]}`, attached: match[2] } : undefined;
}

/** The value of each parameter that the words give, by its key. */
export function readArguments(command: Command, words: readonly string[]): Record<string, unknown> {
  const parameters = parametersOf(command);
  const texts = sortWords(command, parameters, words);
  const values: Record<string, unknown> = {};
  for (const one of parameters) {
    const given = texts.get(one);
    if (given) values[one.key] = readParameter(one, given);
    else if (one.parameter.required) throw new UsageError(`${command.name} needs ${usageOf(one)}`);
  }
  return values;
}

/** The spelling is as `optionIn` gives it. */
export function optionNamed(parameters: readonly Spelled[], spelling: string): Spelled | undefined {
  return parameters.find((one) => optionIn(one.spelling)?.spelling === spelling);
}

/** The operand that a word would be, after so many others. */
export function operandAt(parameters: readonly Spelled[], index: number): Spelled | undefined {
  const operands = parameters.filter(({ parameter }) => parameter.kind === "operand" || parameter.kind === "rest");
  const last = operands.at(-1);
  const takesMore =
    last?.parameter.kind === "rest" || (last?.parameter.kind === "operand" && last.parameter.value.isList);
  return operands[index] ?? (takesMore ? last : undefined);
}

function sortWords(command: Command, parameters: readonly Spelled[], words: readonly string[]): Map<Spelled, string[]> {
  const texts = new Map<Spelled, string[]>();
  const unread = words.toReversed();
  let operands = 0;
  let optionsEnded = false;
  let previous: Spelled | undefined;
  for (let word = unread.pop(); word !== undefined; word = unread.pop()) {
    if (word === "--" && !optionsEnded) {
      optionsEnded = true;
      continue;
    }
    const option = optionsEnded ? undefined : optionIn(word);
    const one = option ? findOption(command, parameters, option.spelling) : operandAt(parameters, operands++);
    if (!one) {
      const mend = command.extraMeant
        ? `; did you mean \`${command.extraMeant}\`?`
        : mendForExtra(parameters, texts, previous, word);
      throw new UsageError(`${shown(word)} is one word too many${mend}`);
    }
    if (!texts.has(one)) texts.set(one, []);
    texts.get(one)?.push(option ? takeValue(one, option.attached, unread) : word);
    previous = one;
  }
  return texts;
}

function findOption(
  { name, dashes = "-", optionsMeant }: Command,
  parameters: readonly Spelled[],
  spelling: string,
): Spelled {
  const found = optionNamed(parameters, spelling);
  if (found) return found;
  const known = [...parameters.map((one) => one.spelling).filter(optionIn), `${dashes}json`, `${dashes}help`];
  const typed = dashes + spelling.slice(1);
  const [meant] = optionsMeant?.(spelling.slice(1)).flatMap((key) => parameters.filter((one) => one.key === key)) ?? [];
  const mend = meant ? `; did you mean ${meant.spelling}?` : suggestion(typed, known);
  throw new UsageError(`${name} has no option ${shown(typed)}${mend}`);
}

function takeValue({ spelling, parameter }: Spelled, attached: string | undefined, unread: string[]): string {
  if (parameter.kind === "flag") {
    if (attached !== undefined) throw new UsageError(`${spelling} takes no value`);
    return "";
  }
  const upcoming = (): string | undefined => {
    const word = unread.at(-1);
    return word === undefined || word === "--" || optionIn(word) ? undefined : word;
  };
  const first = attached ?? (upcoming() === undefined ? undefined : unread.pop());
  if (first === undefined) throw new UsageError(`${spelling} needs ${parameter.value.placeholder} after it`);
  const parts = [first];
  for (let next = upcoming(); next && parameter.value.continues?.(parts.at(-1) ?? "", next); next = upcoming()) {
    parts.push(next);
    unread.pop();
  }
  return parts.join(" ");
}

function mendForExtra(
  parameters: readonly Spelled[],
  texts: ReadonlyMap<Spelled, readonly string[]>,
  previous: Spelled | undefined,
  word: string,
): string {
  if (previous?.parameter.kind === "option" && previous.parameter.value.isList) return "; separate names with commas";
  const missing = parameters.find((one) => one.parameter.required && !texts.has(one));
  return missing ? `; did you mean ${missing.spelling} ${shown(word)}?` : "";
}

function readParameter({ spelling, parameter }: Spelled, texts: readonly string[]): unknown {
  if (parameter.kind === "flag") return true;
  if (parameter.kind === "rest") return texts.map((text) => parameter.value.read(text));
  if (texts.length > 1 && !parameter.value.isList) throw new UsageError(`${spelling} is given twice`);
  return readValue(parameter.value, texts.join(","), parameter.kind === "option" ? `${spelling}: ` : "");
}

function readValue(value: Value<unknown>, text: string, context: string): unknown {
  try {
    return value.read(text);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(context + error.message) : error;
  }
}
