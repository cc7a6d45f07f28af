import type { Changed } from "../../daemon/wire/operations.ts";

/** A kind of thing that can be typed, such as a date or a list of users. */
export interface Value<T> {
  readonly placeholder: string;
  /** Throws a UsageError for text that is no such thing. */
  read(text: string): T;
  /** A list has commas between its items, and may be given in several parts. */
  readonly isList?: boolean;
  /** Whether the next word belongs to the value too, as the time does after a date. */
  continues?(text: string, next: string): boolean;
  /** For completion. Those that do not start with the prefix are dropped afterwards. */
  offers?(prefix: string): readonly string[] | Promise<readonly string[]>;
}

export type Parameter<T = unknown> = { readonly required: boolean; readonly about?: string } & (
  | { readonly kind: "operand" | "option"; readonly value: Value<T> }
  /** Takes every operand that is left, each as it is. */
  | { readonly kind: "rest"; readonly value: Value<unknown> }
  | { readonly kind: "flag" }
);

export interface Output {
  /** What --json prints. */
  readonly result: unknown;
  /** What a person gets instead. */
  text(): string;
  /** For standard error. */
  readonly notes?: readonly string[];
  /** For a command whose answer is its exit status. */
  readonly status?: number;
}

export function changed(result: Changed): Output {
  return { result, text: () => `${result.summary}\n`, notes: result.notes };
}

export interface Question {
  readonly prompt: string;
  /** Not shown as it is typed. */
  readonly secret?: boolean;
  readonly offers?: Value<unknown>["offers"];
}

/** Gives the line that was typed, and throws if the person gives up. */
export type Ask = (question: Question) => Promise<string>;

export interface Session {
  /** Unless it is "arguments", standard input is taken. */
  readonly source: "arguments" | "script" | "prompt";
  readonly json: boolean;
  /** Only when standard input is a terminal. */
  readonly ask?: Ask;
  /** Only when it is not. In a script, this takes the line after the command. */
  readonly nextLine?: () => Promise<string | undefined>;
}

type Parameters = Readonly<Record<string, Parameter>>;
type ValuesOf<P extends Parameters> = { readonly [Key in keyof P]: P[Key] extends Parameter<infer T> ? T : never };

/** One row in a program's table. Parsing, help and completion all follow from it. */
export interface Command<P extends Parameters = Parameters> {
  /** One word, or two: `user create`. */
  readonly name: string;
  readonly shortName?: string;
  readonly summary: string;
  /** The command that someone probably wants, who gives this one a word too many. */
  readonly extraMeant?: string;
  /** What follows the name in the usage, for a command with too many options to list there. */
  readonly synopsis?: string;
  /** Taken from the program. */
  readonly dashes?: Program["dashes"];
  readonly optionsMeant?: Program["optionsMeant"];
  /** Operands in their order. An option is spelled as its key: `dryRun` is `-dry-run`. */
  readonly parameters: P;
  run(values: ValuesOf<P>, session: Session): Promise<Output>;
}

export interface Program {
  readonly name: string;
  readonly summary: string;
  readonly sections: readonly { readonly title: string; readonly commands: readonly Command[] }[];
  /** How options are shown. Either way may be typed. */
  readonly dashes?: "-" | "--";
  /** What someone probably wants, whose words are no command. */
  commandMeant?(words: readonly string[]): string | undefined;
  /** The keys of the parameters that an unknown option, given without its dashes, may stand for. The best is first. */
  readonly optionsMeant?: (word: string) => readonly string[];
  /** How long its prompt waits for a key before it ends, if there is a limit. */
  idleSeconds?(): Promise<number | undefined>;
}

/** Only ties the types of `run` to the parameters. */
export function command<P extends Parameters>(definition: Command<P>): Command {
  return definition;
}

export function operand<T>(value: Value<T>): Parameter<T> {
  return { kind: "operand", value, required: true };
}

export function rest<T>(value: Value<T>): Parameter<readonly T[]> {
  return { kind: "rest", value, required: true };
}

export function option<T>(value: Value<T>, about: string): Parameter<T> {
  return { kind: "option", value, about, required: true };
}

export function flag(about: string): Parameter<true | undefined> {
  return { kind: "flag", about, required: false };
}

export function optional<T>(parameter: Parameter<T>): Parameter<T | undefined> {
  return { ...parameter, required: false };
}

export function commandsOf(program: Program): readonly Command[] {
  return program.sections
    .flatMap((section) => section.commands)
    .map((definition) => ({ ...definition, dashes: program.dashes, optionsMeant: program.optionsMeant }));
}

export interface Spelled {
  readonly key: string;
  /** `-dry-run` for an option, `GROUP` for an operand. */
  readonly spelling: string;
  readonly parameter: Parameter;
}

/** `dry-run` for `dryRun`. */
export function hyphenated(key: string): string {
  return key.replace(/[A-Z]/g, "-$&").toLowerCase();
}

export function parametersOf({ parameters, dashes = "-" }: Command): readonly Spelled[] {
  return Object.entries(parameters).map(([key, parameter]) => {
    if (parameter.kind === "operand" || parameter.kind === "rest") {
      return { key, parameter, spelling: parameter.value.placeholder };
    }
    return { key, parameter, spelling: dashes + hyphenated(key) };
  });
}

export function usageOf({ spelling, parameter }: Spelled): string {
  if (parameter.kind === "option") return `${spelling} ${parameter.value.placeholder}`;
  return parameter.kind === "rest" ? `${spelling}...` : spelling;
}

export function synopsisOf(definition: Command): string {
  if (definition.synopsis) return `${definition.name} ${definition.synopsis}`;
  const parts = parametersOf(definition).map((one) => (one.parameter.required ? usageOf(one) : `[${usageOf(one)}]`));
  return [definition.name, ...parts].join(" ");
}
