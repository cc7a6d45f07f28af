import { type GroupLine, memberErrors, readGroupFile } from "../../../../policy/groups/group-file.ts";
import type { Problem } from "../../../../policy/text/problem.ts";

export interface SourceFile {
  readonly name: string;
  readonly content: Buffer;
}

/** What the directory holds already. */
export interface Existing {
  readonly groups: readonly { readonly name: string; readonly gid: number | null }[];
  /** Why a gid cannot be given to a new group, if it cannot. */
  whyUnusable(gid: number): string | undefined;
}

export interface ImportPlan {
  /** For each file, the lines to take. */
  readonly files: readonly (readonly GroupLine[])[];
  readonly skipped: readonly Problem[];
  readonly errors: readonly Problem[];
}

interface Claim {
  readonly name: string;
  readonly gid: number | null;
  readonly where: string;
}

/** Sorts the lines of group files into those to import, those to skip and those that stop the import. */
export function planImport(sources: readonly SourceFile[], existing: Existing): ImportPlan {
  const claims = existing.groups.map(({ name, gid }): Claim => ({ name, gid, where: "in the directory" }));
  const byName = new Map(claims.map((claim) => [claim.name, claim]));
  const byGid = new Map(claims.map((claim) => [claim.gid, claim]));
  const skipped: Problem[][] = [];
  const errors: Problem[][] = [];

  const files = sources.map(({ name: file, content }) => {
    const read = readGroupFile(file, content);
    skipped.push([...read.skipped]);
    errors.push([...read.errors]);
    return read.lines.filter((line) => {
      const { name, gid } = line;
      const at = { line: line.line, column: 1 };
      const unusable = byGid.has(gid) ? undefined : existing.whyUnusable(gid);
      if (unusable) {
        skipped.push([{ severity: "warning", file, at, message: `skipped ${name}: gid ${gid} ${unusable}` }]);
        return false;
      }
      const other = [byName.get(name), byGid.get(gid)].find(
        (claim) => claim && (claim.name !== name || claim.gid !== gid),
      );
      if (other) {
        const message = `${name} has gid ${gid} here, but ${other.name} has gid ${other.gid} ${other.where}`;
        errors.push([{ severity: "error", file, at, message, mend: "make them agree" }]);
      } else if (!byName.has(name)) {
        const claim = { name, gid, where: `at ${file}:${line.line}` };
        byName.set(name, claim);
        byGid.set(gid, claim);
      }
      errors.push(memberErrors(file, line));
      return true;
    });
  });
  return { files, skipped: skipped.flat(), errors: errors.flat() };
}
