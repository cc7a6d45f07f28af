import * as v from "valibot";
import { appearsIn, GLOBAL } from "../../../../policy/groups/scope.ts";
import { groupBy } from "../../../../policy/multimap.ts";
import { describeProblem } from "../../../../policy/text/problem.ts";
import { linkCell } from "../../formats/groups/cell-links.ts";
import { type CellFile, errorAt } from "../../formats/groups/cell-principals.ts";
import { type FileKind, kindOfFile } from "../../formats/groups/file-kind.ts";
import type { SourceFile } from "../../formats/groups/import-plan.ts";
import { readPasswdIds } from "../../formats/groups/passwd-ids.ts";
import { readPdb } from "../../formats/groups/pdb-reader.ts";
import { readPdbtoolGroups } from "../../formats/groups/pdbtool-groups.ts";
import { otherFormatOf } from "../../formats/other-formats.ts";
import type { ChangeContext } from "../../request/context.ts";
import { Cell, DEFAULT_CELL, Scope } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused, refuseErrors } from "../../request/refused.ts";
import { Files, totalSize, uploadedFiles } from "../../request/uploads.ts";
import { fullAdministrators } from "../rights.ts";
import { type CellCounts, importCell } from "./import-cell.ts";
import { importGroupFiles } from "./import-group-files.ts";
import { footprintOfImport } from "./meanwhile.ts";

const MOST_WARNINGS_SHOWN = 1000;

export const IMPORT_OPERATIONS: Definitions<"import"> = {
  import: {
    input: v.strictObject({
      files: Files,
      scope: v.optional(Scope),
      cell: v.optional(Cell),
      dryRun: v.optional(v.boolean()),
    }),
    may: fullAdministrators("import groups"),
    uploadSize: totalSize,
    meanwhile: footprintOfImport,
    async change(context, { scope = GLOBAL, cell = DEFAULT_CELL, dryRun, ...input }) {
      const { groups, memberships, ids } = await importFiles(context, uploadedFiles(context, input), scope, cell);
      if (!appearsIn(scope, context.settings.directory.scope)) {
        context.notes.push(
          `this host's scope is ${context.settings.directory.scope}, so what has scope ${scope} does not count here`,
        );
      }
      const count = (number: number, what: string): string => `${number} new ${what}${number === 1 ? "" : "s"}`;
      const what = `${count(groups, "group")} and ${count(memberships, "membership")}`;
      const from = input.files.map(({ name }) => name).join(", ");
      const mapped = ids > 0 ? `, with ${count(ids, "id")} in ${cell}` : "";
      return { groups, memberships, summary: `${dryRun ? "would import" : "imported"} ${what} from ${from}${mapped}` };
    },
  },
};

async function importFiles(
  context: ChangeContext,
  sources: readonly SourceFile[],
  scope: string,
  cell: string,
): Promise<CellCounts> {
  refuseErrors(
    sources.flatMap(({ name, content }) => {
      const other = otherFormatOf(content);
      return other ? errorAt({ file: name, line: 1 }, other) : [];
    }),
  );
  const byKind = groupBy(sources, ({ content }) => kindOfFile(content));
  const read = <File extends CellFile>(kind: FileKind, reader: (name: string, content: Buffer) => File): File[] =>
    (byKind.get(kind) ?? []).map(({ name, content }) => reader(name, content));
  if (scope !== GLOBAL && (byKind.has("pdb") || byKind.has("pdbtool groups")))
    throw new Refused("a Coda cell's groups are imported as global; leave out -scope, and use setgrp afterwards");

  const passwd = read("passwd", readPasswdIds);
  const accounts = passwd.flatMap(({ principals }) => principals);
  const files = [
    ...read("pdb", readPdb),
    ...read("pdbtool users", readPasswdIds),
    ...read("pdbtool groups", readPdbtoolGroups),
    ...passwd,
  ];
  const problems = files.flatMap((file) => file.problems);
  const groupFiles = byKind.get("group") ?? [];
  if (accounts[0] && groupFiles.length === 0)
    problems.push(errorAt(accounts[0], "this is a passwd file", "give its group file too"));
  // Names are checked here, before they can join a group. Group files then come first, as their names and gids are fixed.
  refuseErrors([...problems, ...linkCell(accounts).problems]);

  const unix = await importGroupFiles(context, groupFiles, scope, accounts);
  if (files.length === 0) return { ...unix, ids: 0 };
  const principals = files.flatMap((file) => file.principals);
  const foreign = await importCell(context, cell, principals, problems);
  for (const problem of problems.slice(0, MOST_WARNINGS_SHOWN)) context.notes.push(describeProblem(problem));
  if (problems.length > MOST_WARNINGS_SHOWN) context.notes.push(`and ${problems.length - MOST_WARNINGS_SHOWN} more`);
  return { ...foreign, groups: unix.groups + foreign.groups, memberships: unix.memberships + foreign.memberships };
}
