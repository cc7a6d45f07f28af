import type { Pattern } from "../pattern/pattern.ts";
import type { Bytes } from "../text/bytes.ts";

/** Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A user or a group as the policy wrote it. Names are resolved at each call. */
export type Reference =
  | { readonly kind: "name"; readonly name: Bytes; readonly place: Place }
  | { readonly kind: "id"; readonly id: number; readonly place: Place };

/** A null setting (`uid=`): the attribute stays as the caller has it. */
export interface Callers {
  readonly kind: "callers";
}

/** One element of `users=` or `groups=`. */
export interface NamePattern {
  readonly pattern: Pattern;
  readonly place: Place;
  /** Whether it is also tried against `name@host`. */
  readonly withHost?: boolean;
  /** In seconds since 1970. From then on it matches nobody. */
  readonly until?: number;
}

export type Piece =
  | { readonly kind: "text"; readonly text: Bytes }
  | { readonly kind: "argument"; readonly number: number }
  /** op.conf's `$*` inside a word: the trailing arguments, joined by blanks. */
  | { readonly kind: "joined" };

/** One word of the command; `$*` stands for any number of words. */
export type Word =
  | { readonly kind: "pieces"; readonly pieces: readonly Piece[] }
  | { readonly kind: "rest" }
  /** MAGIC_SHELL, as the only word: the caller's shell, with `-c` and the arguments joined by blanks if there are any. */
  | { readonly kind: "shell" }
  /** ANY, as the only word: the caller's arguments are the command. */
  | { readonly kind: "any" }
  /** EDIT, as the first word: the other words are files. */
  | { readonly kind: "edit" };

/** `as=`: the users that `op -u` may choose, by their names and by their groups. */
export interface Targets {
  readonly users: readonly NamePattern[];
  readonly groups: readonly NamePattern[];
}

/** One element of `fowners=`. */
export interface FileOwner {
  readonly user: Pattern;
  readonly group: Pattern;
}

/** What an argument may be: any of these patterns. With none, it may be anything. */
export type Choices = readonly Pattern[];

export type Variable = { readonly kind: "inherit" } | { readonly kind: "set"; readonly value: Bytes };

/** One entry of the policy with DEFAULT applied. It is plain data, so that it can be sent to a worker thread. */
export interface Rule {
  readonly mnemonic: Bytes;
  readonly place: Place;
  readonly users: readonly NamePattern[];
  readonly groups: readonly NamePattern[];
  /** `!name`, which overrides every grant. A group is a plain name, so that it can be seen to exist. */
  readonly bannedUsers: readonly NamePattern[];
  readonly bannedGroups: readonly NamePattern[];
  readonly netgroups: readonly Bytes[];
  readonly allowConfined: boolean;
  /** The caller's own password, or one that belongs to the entry, as crypt(3) hashes it. */
  readonly password: Callers | { readonly kind: "hash"; readonly hash: Bytes } | undefined;
  /** For how long the caller's password, once given on a terminal, need not be given again. */
  readonly rememberSeconds: number | undefined;

  /** The program, then its arguments. */
  readonly command: readonly Word[];
  /** `$1` is at index 0. The length is the highest `$n` of the command. */
  readonly arguments: readonly Choices[];
  /** Present when the command has `$*`. */
  readonly rest: Choices | undefined;
  readonly allowDotDot: boolean;
  /** op.conf's way for a command with no `$n` or `$*`: arguments are accepted, and not passed on. */
  readonly dropsArguments: boolean;
  /** If there are any, the program's owner and group must match one, and its octal mode one. */
  readonly fileOwners: readonly FileOwner[];
  readonly fileModes: readonly Pattern[];

  readonly uid: Reference | Callers;
  /** `targets`: the target user's own groups. In a list the first is primary. */
  readonly gid:
    | { readonly kind: "targets" }
    | { readonly kind: "list"; readonly groups: readonly [Reference, ...Reference[]] }
    | Callers;
  /** Absent without `as=`. */
  readonly targets: Targets | undefined;
  /** The `!` elements of `as=`. Its groups are plain names. */
  readonly bannedTargets: Targets;
  /** Whether `uid` counts only if `as=` admits it: so it is when no `uid=` stands beside or over that `as=`. */
  readonly checksUsualTarget: boolean;
  /** `asgroups=`: the groups that `op -g` may choose. Its bans are plain names. */
  readonly targetGroups: readonly NamePattern[];
  readonly bannedTargetGroups: readonly NamePattern[];
  /** Absent: the caller's directory, or `/` of the chroot. */
  readonly dir: Bytes | undefined;
  readonly chroot: Bytes | undefined;
  readonly umask: { readonly kind: "mask"; readonly mask: number } | Callers;
  readonly environment: ReadonlyMap<Bytes, Variable>;
  /** `$PREFIX*`, without the `$` and the `*`. */
  readonly prefixes: readonly Bytes[];
  /** What lies under those variables: nothing, all the caller's, the few that most programs need, or those and SUDO_*. */
  readonly baseEnvironment: "empty" | "callers" | "basic" | "sudo";
  /** `setenv`: the caller may pass and set variables that the entry does not name. */
  readonly allowSetenv: boolean;
  /** Whether a PAM session is opened for the target around the command. */
  readonly opensSession: boolean;
  /** Forwards the caller's X cookie, to this user or else to the target. */
  readonly xauth: { readonly user: Bytes | undefined } | undefined;
  readonly timeoutSeconds: number | undefined;

  readonly help: Bytes | undefined;
  /** False under `nolog`. Refusals are logged regardless. */
  readonly isLogged: boolean;
  /** The codes of the warnings that `nowarn=` silences. */
  readonly silenced: readonly string[];
}
