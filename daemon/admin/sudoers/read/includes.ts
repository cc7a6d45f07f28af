import { readdirSync, readFileSync, type Stats, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { type Bytes, bytesOf, fromBuffer, textOf } from "../../../../policy/text/bytes.ts";
import { decodeText } from "../../../../policy/text/decode.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { codeOf } from "../../../system/errors.ts";
import { readInput } from "../../read-input.ts";
import { parseSudoers } from "./parse.ts";
import { type Note, type Source, type Statement, UnreadableSudoers } from "./syntax.ts";

const DEEPEST_INCLUDE = 128;

const shown = (path: string): string => printable(bytesOf(path));

/** A file's statements, with those of the files that it includes in their places. */
export function readSudoers(first: string, shortHostName: string, notes: Note[]): Statement[] {
  const content = readInput(first);
  // A copy that someone made for the conversion has lost its owners.
  const checksOwners = statSync(first).uid === 0;
  return expand(first, content, 0);

  function expand(file: string, text: Buffer, depth: number): Statement[] {
    return statementsOf(shown(file), text).flatMap((statement) => {
      if (statement.kind !== "include" && statement.kind !== "includedir") return statement;
      const { source } = statement;
      if (depth === DEEPEST_INCLUDE) {
        throw new UnreadableSudoers(source.place, "the includes nest too deeply", "no file may include itself");
      }
      const written = textOf(statement.path as Bytes).replaceAll("%h", shortHostName);
      const path = isAbsolute(written) ? written : join(dirname(file), written);
      const files = statement.kind === "include" ? [path] : filesIn(path, source);
      return files
        .filter((name) => isTrusted(name, source))
        .flatMap((name) =>
          expand(
            name,
            orStop(name, source, () => readFileSync(name)),
            depth + 1,
          ),
        );
    });
  }

  function filesIn(folder: string, source: Source): string[] {
    if (!orStop(folder, source, () => statSync(folder, { throwIfNoEntry: false }))) {
      skip(folder, source, "it does not exist");
      return [];
    }
    if (!isTrusted(folder, source)) return [];
    const names = orStop(folder, source, () => readdirSync(folder));
    return names
      .sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)))
      .flatMap((name) => {
        const path = join(folder, name);
        if (/\.|~$/.test(name)) skip(path, source, "its name holds a dot or ends in ~");
        else if (orStop(path, source, () => statSync(path, { throwIfNoEntry: false }))?.isFile()) return path;
        return [];
      });
  }

  function isTrusted(path: string, source: Source): boolean {
    if (!checksOwners || isRootsAlone(orStop(path, source, () => statSync(path)))) return true;
    skip(path, source, "others than root can write it");
    return false;
  }

  function skip(path: string, source: Source, why: string): void {
    notes.push({ source, kind: "note", text: `${bytesOf(path)} is not read, as in sudo: ${why}` });
  }
}

export function statementsOf(file: string, content: Buffer): Statement[] {
  const raw = fromBuffer(content);
  // To sudo, what follows a stray CR in a comment is still the comment.
  const stray = raw.includes("\n") && !raw.includes("\0") ? raw.search(/(?<!\r)\r(?!\r*\n|$)/) : -1;
  if (stray < 0) return parseSudoers(file, decodeText(content));
  const lines = raw.slice(0, stray).split("\n");
  const place = { file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
  throw new UnreadableSudoers(place, "a carriage return stands inside this line", "delete it, or end the line there");
}

function isRootsAlone({ uid, gid, mode }: Stats): boolean {
  return uid === 0 && (mode & 0o002) === 0 && (gid === 0 || (mode & 0o020) === 0);
}

function orStop<Result>(path: string, { place }: Source, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const code = codeOf(error);
    const cause = code === "EACCES" ? "you may not read it" : code === "ENOENT" ? "there is no such file" : code;
    const mend = code === "EACCES" ? "run this as root" : "restore it, or remove this line";
    throw new UnreadableSudoers(place, `cannot read ${shown(path)}, which may take grants away: ${cause}`, mend);
  }
}
