import { bytesOf } from "../../../policy/text/bytes.ts";
import { printable } from "../../../policy/text/printable.ts";
import { EXAMINATIONS, error, failed } from "../install/examinations.ts";
import type { Finding } from "../install/finding.ts";
import { type JsonOption, printJson, requireRoot } from "../output.ts";
import { whyStoreIsUnsound } from "../store/backup.ts";
import { examineUnmoved } from "../store/unmoved.ts";

export async function doctorCommand({ json }: JsonOption): Promise<void> {
  requireRoot("examine the installation");
  async function store(): Promise<readonly Finding[]> {
    const why = await whyStoreIsUnsound();
    return why ? [error(why)] : examineUnmoved();
  }
  const results: { readonly check: string; readonly findings: readonly Finding[] }[] = [];
  for (const [check, examine] of Object.entries({ ...EXAMINATIONS, store })) {
    results.push({ check, findings: await examine().catch(failed) });
  }

  process.exitCode = Number(results.some(({ findings }) => findings.some(({ severity }) => severity === "error")));
  if (json) return printJson(results);
  for (const { check, findings } of results) {
    if (findings.length === 0) console.log(`ok       ${check}`);
    for (const { severity, message, mend } of findings) {
      console.log(printable(bytesOf(`${severity.padEnd(9)}${check}: ${message}${mend ? `; ${mend}` : ""}`)));
    }
  }
}
