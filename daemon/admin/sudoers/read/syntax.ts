// What a sudoers file says, as it is written. All text is bytes, one to a character.
import type { Place } from "../../../../policy/op/rule.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { describeProblem } from "../../../../policy/text/problem.ts";

/** One statement, with its lines joined. */
export interface Source {
  readonly place: Place;
  readonly text: Bytes;
}

export interface Alias {
  readonly kind: "alias";
  readonly name: string;
}

/** A user, group or host. "foreign" is a group of a plugin, written `%:name`. */
export interface Name {
  readonly kind: "all" | "name" | "id" | "group" | "gid" | "netgroup" | "foreign";
  readonly name: string;
}

export interface Command {
  readonly kind: "all" | "program" | "edit" | "list";
  /** A glob, a folder if it ends in a slash, or a regular expression if it starts with `^`. */
  readonly path: string;
  /** Globs, or one regular expression. Undefined allows any arguments, and an empty list none. */
  readonly words: readonly string[] | undefined;
  readonly hasDigest: boolean;
}

export interface Member<Item> {
  readonly item: Item;
  readonly isNegated: boolean;
}

export type List<Item> = readonly Member<Item | Alias>[];

export interface RunAs {
  readonly users: List<Name>;
  readonly groups: List<Name>;
}

export interface Setting {
  readonly name: string;
  readonly operator: "=" | "+=" | "-=";
  readonly value: string | boolean;
}

/** One command of a rule, with all that was carried along the list to it. */
export interface Clause {
  readonly hosts: List<Name>;
  readonly runAs: RunAs | undefined;
  /** Tags and options, under the names of the Defaults that they override. */
  readonly tags: readonly Setting[];
  readonly command: Member<Command | Alias>;
}

export type NameAlias = "User_Alias" | "Runas_Alias" | "Host_Alias";

export type Binding =
  | { readonly kind: "global" }
  | { readonly kind: NameAlias; readonly list: List<Name> }
  | { readonly kind: "Cmnd_Alias"; readonly list: List<Command> };

export type Meaning =
  | { readonly kind: "rule"; readonly users: List<Name>; readonly clauses: readonly Clause[] }
  | { readonly kind: "defaults"; readonly binding: Binding; readonly settings: readonly Setting[] }
  | { readonly kind: NameAlias; readonly name: string; readonly list: List<Name> }
  | { readonly kind: "Cmnd_Alias"; readonly name: string; readonly list: List<Command> }
  | { readonly kind: "include" | "includedir"; readonly path: string };

export type Statement = Meaning & { readonly source: Source };

/** What the report says about a statement. */
export interface Note {
  readonly source: Source;
  readonly kind: "narrowed" | "left out" | "note";
  /** Bytes, not yet safe to print. */
  readonly text: string;
}

/** It stops the conversion, since what cannot be read may take a grant away. */
export class UnreadableSudoers extends Error {
  constructor({ file, ...at }: Place, message: string, mend: string) {
    super(describeProblem({ severity: "error", file, at, message, mend }));
  }
}
