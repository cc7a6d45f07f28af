import { mkdirSync } from "node:fs";
import { callDirectory } from "../../../daemon/wire/call.ts";
import type { FolderChanges } from "../../../daemon/wire/export-folder.ts";
import { shown } from "../../../policy/groups/names.ts";
import { type Command, command, flag, operand } from "../../cli/command.ts";
import { causeOf } from "../../cli/failure.ts";
import { word } from "../../cli/values.ts";

async function writeFolder(path: string, files: Record<string, string>, overwrite = false): Promise<FolderChanges> {
  const { ExportFolder } = await import("../../../daemon/wire/export-folder.ts");
  let foreign: string[];
  try {
    mkdirSync(path, { recursive: true });
    const folder = new ExportFolder(path);
    foreign = overwrite ? [] : folder.foreign(Object.keys(files));
    if (foreign.length === 0) return folder.update(files);
  } catch (error) {
    throw new Error(`cannot write in ${shown(path)}: ${causeOf(error)}`);
  }
  throw new Error(
    `${shown(path)} has files that gash did not write (${foreign.sort().join(", ")}), so nothing was written; name another folder, or add --overwrite`,
  );
}

export const EXPORT: readonly Command[] = [
  command({
    name: "export",
    summary: "Write the NIS maps, the DNS zones and the mail tables into a folder",
    parameters: {
      folder: operand(word("DIR")),
      overwrite: flag("replace files of the same names that gash did not write"),
      noShadow: flag("leave out the password hashes"),
    },
    async run({ folder, overwrite, noShadow }) {
      const shadow = !noShadow && (await callDirectory("site.whoami", {})).isSupergash;
      const { revision, files, notes } = await callDirectory("site.export", { shadow });
      const { written, removed } = await writeFolder(folder, files, overwrite);
      const names = Object.keys(files).sort();
      return {
        result: { revision, files: names, written, removed },
        text: () =>
          `${shown(folder)} has the ${names.length} files of revision ${revision}: ${written.length} written, ${removed.length} removed\n`,
        notes:
          shadow || noShadow ? notes : [...notes, "there is no shadow file, since only a full administrator gets it"],
      };
    },
  }),
];
