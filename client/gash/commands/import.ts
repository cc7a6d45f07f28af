import { readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { callDirectory } from "../../../daemon/wire/call.ts";
import { whyNotRead } from "../../../policy/gash/file-names.ts";
import { shown } from "../../../policy/groups/names.ts";
import { type Command, changed, command, flag, operand, option } from "../../cli/command.ts";
import { causeOf } from "../../cli/failure.ts";
import { word } from "../../cli/values.ts";

const FOLDER = word("DIR", async (prefix) => (await import("../../cli/files.ts")).pathsBeside(prefix));

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith("."))
      .sort();
  } catch (error) {
    throw new Error(`cannot read the folder ${shown(folder)}: ${causeOf(error)}`);
  }
}

export const IMPORT: readonly Command[] = [
  command({
    name: "import",
    summary: "Add what is in a folder of GASH's files, or of passwd, group, hosts and the like",
    parameters: {
      folder: operand(FOLDER),
      domain: option(word("DOMAIN"), "the site's DNS domain, for host names with no dot"),
      dryRun: flag("say what would happen, and change nothing"),
    },
    async run({ folder, ...input }, session) {
      const { readUpload } = await import("../../cli/files.ts");
      const { withProgress } = await import("../../cli/progress.ts");
      const names = namesIn(folder);
      const paths = names.filter((name) => !whyNotRead(name)).map((name) => join(folder, name));
      if (paths.length === 0)
        throw new Error(
          `${shown(folder)} has no file to import; name a folder with passwd, hosts, user_info or the like`,
        );
      // Reading a pipe would wait for ever.
      const odd = paths.find((path) => statSync(path, { throwIfNoEntry: false })?.isFile() === false);
      if (odd) throw new Error(`${shown(odd)} is no plain file; move it out of the folder`);
      const { files: read, content: upload } = await readUpload(paths, session);
      const files = [
        ...read.map(({ name, size }) => ({ name: basename(name), size })),
        ...names.filter(whyNotRead).map((name) => ({ name, size: 0 })),
      ];
      const result = await withProgress((onProgress) =>
        callDirectory("site.import", { ...input, files }, { upload, onProgress }),
      );
      return changed(result);
    },
  }),
];
