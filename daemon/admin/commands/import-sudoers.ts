import { hostname } from "node:os";
import { resolve } from "node:path";
import { checksOnlySudoMakes } from "../install/pam-file.ts";
import { convert } from "../sudoers/convert.ts";
import { readSudoers } from "../sudoers/read/includes.ts";
import { type Note, UnreadableSudoers } from "../sudoers/read/syntax.ts";
import { thisHost } from "../sudoers/this-host.ts";

const HOSTS_OWN = /^\/etc\/sudoers(?:$|\.d\/)/;
const PART_ALONE =
  "this file alone lacks the Defaults and later rules of the others, so the policy may grant more than sudo does; convert /etc/sudoers, which includes it";

export function importSudoersCommand(file: string): void {
  try {
    const notes: Note[] = [];
    const statements = readSudoers(file, hostname().replace(/\..*/, ""), notes);
    const lost = HOSTS_OWN.test(resolve(file)) ? checksOnlySudoMakes() : [];
    const warnings = lost.map(({ message, mend }) => `${message}; ${mend}`);
    if (resolve(file).startsWith("/etc/sudoers.d/")) warnings.push(PART_ALONE);
    const { policy, report } = convert(statements, thisHost(statements), notes, warnings);
    process.stdout.write(policy);
    console.error(report.join("\n"));
  } catch (error) {
    if (!(error instanceof UnreadableSudoers)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}
