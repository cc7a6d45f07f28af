// What differs between two policies, as they are written.

import type { Choices, NamePattern, Piece, Reference, Rule, Targets, Word } from "../../../policy/op/rule.ts";
import type { Pattern } from "../../../policy/pattern/pattern.ts";
import type { Bytes } from "../../../policy/text/bytes.ts";
import { printable, quoted } from "../../../policy/text/printable.ts";

export interface FieldChange {
  readonly field: string;
  readonly before: string;
  readonly after: string;
}

/** All text is safe to print. */
export interface EntryDiff {
  readonly mnemonic: Bytes;
  readonly kind: "added" | "removed" | "changed";
  readonly command: string;
  /** Elements, such as `groups=ops`. */
  readonly granted: readonly string[];
  readonly revoked: readonly string[];
  readonly changes: readonly FieldChange[];
}

interface Field {
  readonly label: string;
  show(rule: Rule): string;
  /** For a difference that `show` must not, or cannot, reveal. */
  hidden?(rule: Rule): unknown;
}

type Compared = Exclude<keyof Rule, "mnemonic" | "place" | "help" | "users" | "groups" | "netgroups">;

const CALLERS = "the caller's";

// A field added to Rule does not compile until it is here.
const FIELDS: Readonly<Record<Compared, Field>> = {
  command: { label: "command", show: commandOf },
  arguments: {
    label: "arguments",
    show: (rule) => rule.arguments.map((each, index) => `$${index + 1}=${choices(each)}`).join(" ") || "none",
    hidden: (rule) => rule.arguments.map((each) => each.map(meaningOf)),
  },
  rest: {
    label: "further arguments",
    show: ({ rest }) => (rest ? choices(rest) : "none"),
    hidden: ({ rest }) => rest?.map(meaningOf),
  },
  bannedUsers: { label: "users kept out", show: (rule) => namesOf(rule.bannedUsers) },
  bannedGroups: { label: "groups kept out", show: (rule) => namesOf(rule.bannedGroups) },
  dropsArguments: { label: "unused arguments", show: (rule) => (rule.dropsArguments ? "dropped" : "refused") },
  allowDotDot: { label: "dotdot", show: (rule) => (rule.allowDotDot ? "allow" : "deny") },
  allowConfined: { label: "confined", show: (rule) => (rule.allowConfined ? "allow" : "deny") },
  password: {
    label: "password",
    show: ({ password }) => (password ? (password.kind === "hash" ? "the entry's own" : CALLERS) : "none"),
    hidden: ({ password }) => password,
  },
  fileOwners: {
    label: "fowners",
    show: (rule) => rule.fileOwners.map(({ user, group }) => `${source(user)}:${source(group)}`).join(",") || "<any>",
    hidden: (rule) => rule.fileOwners.map(({ user, group }) => [meaningOf(user), meaningOf(group)]),
  },
  fileModes: {
    label: "fperms",
    show: (rule) => choices(rule.fileModes),
    hidden: (rule) => rule.fileModes.map(meaningOf),
  },
  uid: { label: "uid", show: ({ uid }) => (uid.kind === "callers" ? CALLERS : reference(uid)) },
  gid: {
    label: "gid",
    show: ({ gid }) =>
      gid.kind === "list" ? gid.groups.map(reference).join(",") : gid.kind === "callers" ? CALLERS : "the target's",
  },
  targets: {
    label: "as",
    show: ({ targets }) => (targets ? targetsOf(targets) : "not set"),
  },
  bannedTargets: { label: "targets kept out", show: (rule) => targetsOf(rule.bannedTargets) },
  checksUsualTarget: { label: "without -u", show: (rule) => (rule.checksUsualTarget ? "only if as= admits" : "runs") },
  targetGroups: { label: "asgroups", show: (rule) => namesOf(rule.targetGroups) },
  bannedTargetGroups: { label: "target groups kept out", show: (rule) => namesOf(rule.bannedTargetGroups) },
  prefixes: {
    label: "prefixes",
    show: ({ prefixes }) =>
      prefixes
        .map((each) => `$${each}*`)
        .sort()
        .join(" ") || "none",
  },
  allowSetenv: { label: "setenv", show: (rule) => (rule.allowSetenv ? "yes" : "no") },
  dir: { label: "dir", show: ({ dir }) => (dir === undefined ? "not set" : quoted(dir)) },
  chroot: { label: "chroot", show: ({ chroot }) => (chroot === undefined ? "none" : quoted(chroot)) },
  umask: {
    label: "umask",
    show: ({ umask }) => (umask.kind === "mask" ? umask.mask.toString(8).padStart(3, "0") : CALLERS),
  },
  environment: {
    label: "variables",
    show: ({ environment }) =>
      [...environment]
        .map(([name, variable]) => `$${printable(name)}${variable.kind === "set" ? `=${quoted(variable.value)}` : ""}`)
        .sort()
        .join(" ") || "none",
  },
  baseEnvironment: {
    label: "environment",
    show: (rule) =>
      ({ callers: "passed on", empty: "not passed on", basic: "basic", sudo: "sudo" })[rule.baseEnvironment],
  },
  opensSession: { label: "session", show: (rule) => (rule.opensSession ? "yes" : "no") },
  rememberSeconds: { label: "remember", show: (rule) => String(rule.rememberSeconds ?? "no") },
  xauth: {
    label: "xauth",
    show: ({ xauth }) => (xauth ? `to ${xauth.user === undefined ? "the target" : quoted(xauth.user)}` : "none"),
  },
  timeoutSeconds: { label: "timeout", show: (rule) => String(rule.timeoutSeconds ?? "none") },
  isLogged: { label: "log", show: (rule) => (rule.isLogged ? "every call" : "nolog") },
  silenced: { label: "nowarn", show: (rule) => rule.silenced.toSorted().join(",") || "none" },
};

/** In the order of the mnemonics. */
export function diffRules(old: ReadonlyMap<Bytes, Rule>, next: ReadonlyMap<Bytes, Rule>): EntryDiff[] {
  const all = [...new Map([...old, ...next])].sort(([a], [b]) => (a < b ? -1 : 1));
  return all.flatMap(([mnemonic, latest]) => {
    const [before, after] = [old.get(mnemonic), next.get(mnemonic)];
    const [had, has] = [elementsOf(before), elementsOf(after)];
    const granted = [...has].flatMap(([key, text]) => (had.has(key) ? [] : text));
    const revoked = [...had].flatMap(([key, text]) => (has.has(key) ? [] : text));
    const changes = before && after ? changesOf(before, after) : [];
    const kind = before ? (after ? "changed" : "removed") : "added";
    if (kind === "changed" && granted.length + revoked.length + changes.length === 0) return [];
    return { mnemonic, kind, command: commandOf(latest), granted, revoked, changes };
  });
}

/** Whether other people may be admitted now, by a grant or by a ban. */
export function changesWhoMay({ granted, revoked, changes }: EntryDiff): boolean {
  const labels = [FIELDS.bannedUsers.label, FIELDS.bannedGroups.label];
  return granted.length + revoked.length > 0 || changes.some(({ field }) => labels.includes(field));
}

function changesOf(old: Rule, next: Rule): FieldChange[] {
  return Object.values(FIELDS).flatMap(({ label: field, show, hidden }) => {
    const [before, after] = [show(old), show(next)];
    if (before !== after) return { field, before, after };
    const isSame = JSON.stringify(hidden?.(old)) === JSON.stringify(hidden?.(next));
    return isSame ? [] : { field, before, after: `${after} (a different one)` };
  });
}

/** From what each element means to how it is shown. */
function elementsOf(rule: Rule | undefined): Map<string, string> {
  function element(option: string, name: NamePattern): [string, string] {
    const { pattern, withHost, until } = name;
    const key = [option, meaningOf(pattern), until, withHost === true && pattern.source.includes("@")];
    return [JSON.stringify(key), `${option}=${withExpiry(name)}`];
  }
  return new Map([
    ...(rule?.users ?? []).map((each) => element("users", each)),
    ...(rule?.groups ?? []).map((each) => element("groups", each)),
    ...(rule?.netgroups ?? []).map((name): [string, string] => [`@${name}`, `netgroups=${printable(name)}`]),
  ]);
}

/** The same text, such as `a|b`, can mean different things in the two dialects. */
function meaningOf(pattern: Pattern): unknown {
  if (pattern.literal !== undefined) return pattern.literal;
  return /[\\+?|(){}^$]/.test(pattern.source) ? pattern : [pattern.source];
}

function commandOf({ command }: Rule): string {
  function piece(each: Piece): string {
    if (each.kind === "text") return quoted(each.text).replace(/^\d.*/, '"$&"');
    return each.kind === "argument" ? `$${each.number}` : "$*(joined)";
  }
  function word(each: Word): string {
    if (each.kind !== "pieces") return { rest: "$*", shell: "MAGIC_SHELL", any: "ANY", edit: "EDIT" }[each.kind];
    const [only, second] = each.pieces;
    // After `$1`, a bare digit would read as part of the number.
    return only?.kind === "text" && !second ? quoted(only.text) : each.pieces.map(piece).join("") || '""';
  }
  return command.map(word).join(" ");
}

function choices(patterns: Choices): string {
  return patterns.length === 0 ? "<any>" : patterns.map((each) => source(each) || '""').join(",");
}

function source(pattern: Pattern): string {
  return printable(pattern.source);
}

function reference(to: Reference): string {
  return to.kind === "name" ? quoted(to.name) : String(to.id);
}

function withExpiry({ pattern, until }: NamePattern): string {
  const end = until === undefined ? "" : ` until ${new Date(until * 1000).toISOString().replace(".000", "")}`;
  return source(pattern) + end;
}

function targetsOf({ users, groups }: Targets): string {
  return [...users.map(withExpiry), ...groups.map((group) => `%${withExpiry(group)}`)].sort().join(",") || "none";
}

function namesOf(elements: readonly NamePattern[]): string {
  return elements.map(withExpiry).sort().join(",") || "none";
}
