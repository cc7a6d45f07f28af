import { existsSync, lstatSync, readdirSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { examine } from "../../system/files/trust.ts";

/** The folder with package.json. */
export const PACKAGE = realpathSync(fileURLToPath(new URL("../../../..", import.meta.url)));

/** Why root should not run this installation, with the mend; undefined if only root can change it. */
export function whyProgramIsUnsafe(): { readonly message: string; readonly mend: string } | undefined {
  const roots = [process.execPath, ...["package.json", "dist", "node_modules"].map((name) => join(PACKAGE, name))];
  for (const path of roots.filter(existsSync).flatMap((root) => [root, ...suspectsBelow(root)])) {
    const found = examine(path);
    if (found.kind !== "untrusted") continue;
    const message = `${found.problem.message.replace("not used: ", "")}, and root runs what is there`;
    const isInside = path.startsWith(`${PACKAGE}/`) && examine(dirname(PACKAGE)).kind === "trusted";
    return {
      message,
      mend: isInside ? `chown -R root: ${PACKAGE} && chmod -R go-w ${PACKAGE}` : (found.problem.mend ?? ""),
    };
  }
  return undefined;
}

/** A quick first pass, since there are thousands of files. Links are always suspects. */
function suspectsBelow(path: string): string[] {
  const stats = lstatSync(path);
  const own = stats.uid !== 0 || stats.mode & 0o022 ? [path] : [];
  return stats.isDirectory() ? [...own, ...readdirSync(path).flatMap((name) => suspectsBelow(join(path, name)))] : own;
}
