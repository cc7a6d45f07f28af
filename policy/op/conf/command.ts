import type { Bytes } from "../../text/bytes.ts";
import { type Command, readCommand } from "../access/command.ts";
import { HIGHEST_ARGUMENT } from "../access/keywords.ts";
import type { Report } from "../access/report.ts";
import { placeAt, type Token } from "../access/token.ts";
import type { Piece } from "../rule.ts";

// After a backslash it is no argument, and the backslash stays for the shell that such words are written for.
const ARGUMENT = /(?<!\\)\$(\*|[1-9]\d*)/g;

export function readConfCommand(tokens: readonly Token[], report: Report): Command {
  if (tokens[0]?.text !== "MAGIC_SHELL") return readCommand(tokens, report, readPieces);
  const extra = tokens.slice(1).find(({ text }) => text !== "$*");
  if (extra) report.error(extra.place, "MAGIC_SHELL runs the caller's arguments, not these words", "remove them");
  return { words: [{ kind: "shell" }], highestArgument: 0, hasRest: true };
}

function readPieces(token: Token, report: Report): readonly Piece[] {
  const { text } = token;
  const pieces: Piece[] = [];
  let done = 0;
  for (const { 0: found, 1: which, index } of text.matchAll(ARGUMENT)) {
    if (index > done) pieces.push({ kind: "text", text: text.slice(done, index) as Bytes });
    if (which === "*") pieces.push({ kind: "joined" });
    else if (Number(which) <= HIGHEST_ARGUMENT) pieces.push({ kind: "argument", number: Number(which) });
    else report.error(placeAt(token, index), `the highest argument is $${HIGHEST_ARGUMENT}`, "use $* for many");
    done = index + found.length;
  }
  if (done < text.length || done === 0) pieces.push({ kind: "text", text: text.slice(done) as Bytes });
  return pieces;
}
