// Reads Coda's .pdb format.

import { shown } from "../../../../policy/groups/names.ts";
import {
  type CellFile,
  type CellGrant,
  type CellPrincipal,
  errorAt,
  HIGHEST_CELL_ID,
  linesOf,
} from "./cell-principals.ts";
import { ALL_RIGHTS } from "./right-letters.ts";

interface Token {
  readonly text: string;
  readonly line: number;
}

class Unexpected extends Error {}

class Tokens {
  readonly #tokens: readonly Token[];
  #at = 0;

  constructor(content: Buffer) {
    this.#tokens = linesOf("", content).flatMap(({ text, line }) =>
      (text.replace(/#.*/, "").match(/[();]|[^\s();]+/g) ?? []).map((word) => ({ text: word, line })),
    );
  }

  get next(): string | undefined {
    return this.#tokens[this.#at]?.text;
  }

  get line(): number {
    return (this.#tokens[this.#at] ?? this.#tokens.at(-1))?.line ?? 1;
  }

  skip(text: string): boolean {
    if (this.next !== text) return false;
    this.#at++;
    return true;
  }

  expect(text: string, what: string): void {
    if (!this.skip(text)) this.fail(`"${text}" ${what}`);
  }

  name(): string {
    const name = this.next;
    if (name === undefined || /[()]/.test(name)) this.fail('a name, or the lone ";" that ends the file');
    this.#at++;
    return name;
  }

  number(what: string, fits: (value: number) => boolean): number {
    const [, sign, digits] = /^(-?)(0x[\da-f]+|\d+)$/i.exec(this.next ?? "") ?? [];
    // C prints a negative number in hex as its 32 bits.
    const isBits = !sign && /^0x[\da-f]{8}$/i.test(digits ?? "");
    const value = isBits ? Number(digits) | 0 : Number(digits) * (sign ? -1 : 1);
    if (!(Math.abs(value) <= HIGHEST_CELL_ID && fits(value))) this.fail(what);
    this.#at++;
    return value;
  }

  fail(what: string): never {
    throw new Unexpected(`expected ${what}, but ${this.next ? `found ${shown(this.next)}` : "the file ends"}`);
  }
}

const FORM = "a user or group is NAME ID [OWNER] ( IDS ) ( IDS ) ( IDS ) (+ (ID RIGHTS)...) (- (ID RIGHTS)...) ;";
const isId = (value: number): boolean => value !== 0;
const isGroupId = (value: number): boolean => value < 0;

export function readPdb(file: string, content: Buffer): CellFile {
  const tokens = new Tokens(content);
  const principals: CellPrincipal[] = [];
  try {
    while (!tokens.skip(";")) principals.push(readPrincipal(file, tokens));
  } catch (error) {
    if (!(error instanceof Unexpected)) throw error;
    const mend = tokens.next === undefined ? "check that it was not cut short" : FORM;
    return { principals: [], problems: [errorAt({ file, line: tokens.line }, error.message, mend)] };
  }
  if (tokens.next === undefined) return { principals, problems: [] };
  const message = 'this comes after the lone ";" that ends the file';
  return { principals: [], problems: [errorAt({ file, line: tokens.line }, message, 'remove it, or that ";"')] };
}

function readPrincipal(file: string, tokens: Tokens): CellPrincipal {
  const { line } = tokens;
  const name = tokens.name();
  const id = tokens.number(`the id of ${shown(name)} (32 bits, not 0)`, isId);
  const owner = id < 0 ? tokens.number("the owner's id", isId) : undefined;
  const memberOf = readList(tokens, "a group's negative id", isGroupId);
  // The CPS, which real files leave incomplete.
  readList(tokens, "an id", isId);
  const last = id < 0 ? readList(tokens, "a member's id", isId) : readList(tokens, "a group's negative id", isGroupId);
  const grants = [...readGrants(tokens, "+"), ...readGrants(tokens, "-")];
  tokens.expect(";", `to end the definition of ${shown(name)}`);
  const common = { file, line, name, id, memberOf, grants };
  return id < 0 ? { ...common, kind: "group", owner, members: last } : { ...common, kind: "user", owns: last };
}

function readList(tokens: Tokens, what: string, fits: (value: number) => boolean): number[] {
  const ids: number[] = [];
  tokens.expect("(", "to start a list");
  while (!tokens.skip(")")) ids.push(tokens.number(`${what} or ")"`, fits));
  return ids;
}

function readGrants(tokens: Tokens, sign: "+" | "-"): CellGrant[] {
  const grants: CellGrant[] = [];
  tokens.expect("(", "to start an access list");
  tokens.expect(sign, `to mark the ${sign === "+" ? "positive" : "negative"} rights`);
  while (!tokens.skip(")")) {
    tokens.expect("(", "before an id and its rights");
    const who = tokens.number("an id", isId);
    const rights = tokens.number("rights from 0 to 127, or -1", (value) => value >= -1 && value <= ALL_RIGHTS);
    tokens.expect(")", "after the rights");
    grants.push({ who, rights: rights & ALL_RIGHTS, negative: sign === "-" });
  }
  return grants;
}
