import type { Choices, NamePattern, Rule, Word } from "../../../../policy/op/rule.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { printable, quoted } from "../../../../policy/text/printable.ts";

/** The entries as command lines, laid out as `sudo -l` lays out its own. */
export function listingOf(user: Bytes, host: Bytes, rules: readonly Rule[]): string {
  const where = printable(host);
  if (rules.length === 0) return `User ${quoted(user)} is not allowed to run sudo on ${where}.\n`;
  const lines = rules.map((rule) => {
    const tags = `${rule.allowSetenv ? "SETENV: " : ""}${rule.password ? "" : "NOPASSWD: "}`;
    return `    (${targetsOf(rule, user)}) ${tags}${rule.command.map((word) => shown(rule, word)).join(" ")}\n`;
  });
  return `User ${quoted(user)} may run the following commands on ${where}:\n${lines.join("")}`;
}

function targetsOf(rule: Rule, caller: Bytes): string {
  const names = (mark: string, elements: readonly NamePattern[] = []): string[] =>
    elements.map(({ pattern: { source } }) => mark + (source === ".*" ? "ALL" : printable(source)));
  const { uid, targets, bannedTargets } = rule;
  const usual = uid.kind === "id" ? (uid.id === 0 ? "root" : `#${uid.id}`) : quoted("name" in uid ? uid.name : caller);
  const users = [
    ...(rule.checksUsualTarget ? [] : [usual]),
    ...names("", targets?.users),
    ...names("%", targets?.groups),
    ...names("!", bannedTargets.users),
    ...names("!%", bannedTargets.groups),
  ];
  const groups = [...names("", rule.targetGroups), ...names("!", rule.bannedTargetGroups)];
  return [...new Set(users)].join(", ") + (groups.length > 0 ? ` : ${groups.join(", ")}` : "");
}

function shown(rule: Rule, word: Word): string {
  const any = (choices: Choices = []): string =>
    choices.length === 0 ? "<any>" : `{${choices.map(({ source }) => printable(source)).join("|")}}`;
  switch (word.kind) {
    case "any":
      return "ALL";
    case "edit":
      return "sudoedit";
    case "shell":
      return "<your shell> [-c <any>]";
    case "rest":
      return `[${any(rule.rest)} ...]`;
    case "pieces":
      return word.pieces
        .map((piece) =>
          piece.kind === "text"
            ? printable(piece.text)
            : any(piece.kind === "joined" ? rule.rest : rule.arguments[piece.number - 1]),
        )
        .join("");
  }
}
