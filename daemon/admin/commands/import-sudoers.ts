import { hostname } from "node:os";
import { convert } from "../sudoers/convert.ts";
import { readSudoers } from "../sudoers/read/includes.ts";
import { type Note, UnreadableSudoers } from "../sudoers/read/syntax.ts";
import { thisHost } from "../sudoers/this-host.ts";

export function importSudoersCommand(file: string): void {
  try {
    const notes: Note[] = [];
    const statements = readSudoers(file, hostname().replace(/\..*/, ""), notes);
    const { policy, report } = convert(statements, thisHost(), notes);
    process.stdout.write(policy);
    console.error(report.join("\n"));
  } catch (error) {
    if (!(error instanceof UnreadableSudoers)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}
