import type { Bytes } from "../../text/bytes.ts";
import { excerpt } from "../../text/decode.ts";
import type { Piece, Word } from "../rule.ts";
import { HIGHEST_ARGUMENT, looksLikeOption } from "./keywords.ts";
import type { Report } from "./report.ts";
import { columnAt, placeAt, type Token } from "./token.ts";

export interface Command {
  readonly words: readonly Word[];
  readonly highestArgument: number;
  readonly hasRest: boolean;
}

type PieceReader = (token: Token, report: Report) => readonly Piece[];

/** Reads the words between the mnemonic and the `;` of an entry in op.access. */
export function readAccessCommand(tokens: readonly Token[], report: Report): Command {
  const [program, second] = tokens;
  if (program?.text === "ANY") {
    if (second) report.error(second.place, "ANY runs the caller's command, not these words", "remove them");
    return { words: [{ kind: "any" }], highestArgument: 0, hasRest: false };
  }
  if (program?.text !== "EDIT") return readCommand(tokens, report);
  const files = tokens.slice(1);
  if (!second) report.error(program.place, "EDIT names no file", "write EDIT /full/path");
  for (const { text, place } of files.filter((file) => !/^(?:\/|\$[1-9*])/.test(file.text)))
    report.error(place, `the file ${excerpt(text)} is not an absolute path`, "give the full path, starting with /");
  const command = readWords(files, report, readPieces);
  return { ...command, words: [{ kind: "edit" }, ...command.words] };
}

/** A program's path, and its arguments. */
export function readCommand(tokens: readonly Token[], report: Report, piecesOf: PieceReader = readPieces): Command {
  const [program] = tokens;
  if (program && !program.text.startsWith("/")) {
    const message = `the program ${excerpt(program.text)} is not an absolute path`;
    report.error(program.place, message, "give the full path, starting with /");
  }
  return readWords(tokens, report, piecesOf);
}

function readWords(tokens: readonly Token[], report: Report, piecesOf: PieceReader): Command {
  let highestArgument = 0;
  let isJoined = false;
  const words = tokens.map((token): Word => {
    if (token.text === "$*") return { kind: "rest" };
    const pieces = piecesOf(token, report);
    for (const piece of pieces) {
      if (piece.kind === "argument") highestArgument = Math.max(highestArgument, piece.number);
      isJoined ||= piece.kind === "joined";
    }
    return { kind: "pieces", pieces };
  });
  return { words, highestArgument, hasRest: isJoined || words.some((word) => word.kind === "rest") };
}

/** An option before the `;` restricts nothing. It is only a warning, since programs take such words too. */
export function warnOfMisplacedOptions(tokens: readonly Token[], report: Report): void {
  for (const [index, { text, quoted, place }] of tokens.entries()) {
    if (quoted[0] || !(looksLikeOption(text) || text === "password") || tokens[index - 1]?.text === "-o") continue;
    const message = `${excerpt(text)} looks like an option, but is passed to the program`;
    report.warning(place, message, "move it behind the ;, or quote it if it is meant for the program");
  }
}

function readPieces(token: Token, report: Report): readonly Piece[] {
  const { text } = token;
  if (!/[$\\]/.test(text)) return [{ kind: "text", text }];
  const pieces: Piece[] = [];
  let plain = "";
  for (let at = 0; at < text.length; ) {
    const pair = text.slice(at, at + 2);
    if (/^\$[1-9]/.test(pair)) {
      if (plain) pieces.push({ kind: "text", text: plain as Bytes });
      plain = "";
      const end = afterDigits(token, at + 2);
      const number = Number(text.slice(at + 1, end));
      if (number <= HIGHEST_ARGUMENT) pieces.push({ kind: "argument", number });
      else report.error(placeAt(token, at), `the highest argument is $${HIGHEST_ARGUMENT}`, "write \\$ for a plain $");
      at = end;
    } else if (pair === "\\$" || (pair === "\\;" && !token.quoted[at]) || pair === "$$") {
      plain += pair === "$$" ? pair : pair[1];
      at += 2;
    } else {
      if (pair === "$*") report.error(placeAt(token, at), "$* must be a word of its own", "write \\$* for plain text");
      plain += text[at++];
    }
  }
  // A copy has no spare capacity, which adds up over the words of a large policy.
  return pieces.concat(plain ? [{ kind: "text", text: plain as Bytes }] : []);
}

/** A quote ends the number, so that `$1"0"` is the first argument and a zero. */
function afterDigits(token: Token, from: number): number {
  let at = from;
  while (/\d/.test(token.text.charAt(at)) && columnAt(token, at) === columnAt(token, at - 1) + 1) at++;
  return at;
}
