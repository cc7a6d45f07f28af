import { bytesOf } from "../../../policy/text/bytes.ts";
import { printable } from "../../../policy/text/printable.ts";
import { OpdError } from "../../wire/call.ts";
import type { DatabaseState, DirectoryState, Status } from "../../wire/protocol.ts";
import { daemonStatus } from "../daemon-status.ts";
import { counted, type JsonOption, printJson } from "../output.ts";

export async function statusCommand({ json }: JsonOption): Promise<void> {
  try {
    const found = await daemonStatus();
    if (json) printJson({ running: true, ...found });
    else console.log(describe(found).join("\n"));
  } catch (error) {
    if (json && error instanceof OpdError && error.code === "unreachable") printJson({ running: false });
    throw error;
  }
}

function describe({ version, pid, uptimeSeconds, policy, directory, log, runningCommands }: Status): string[] {
  const lines = [`opd ${version} is running (pid ${pid}, up ${duration(uptimeSeconds)})`];
  if (policy) {
    const { rules, files, errors, warnings } = policy;
    const problems =
      errors + warnings > 0 ? `; ${counted(errors, "error")}, ${counted(warnings, "warning")} (see opd check)` : "";
    lines.push(`policy:    ${counted(rules, "entry", "entries")} in ${counted(files.length, "file")}${problems}`);
  }
  if (directory) lines.push(`directory: ${describeDirectory(directory)}`);
  if (directory && "revision" in directory && directory.database) lines.push(...describeDatabase(directory.database));
  if (log)
    lines.push(`log:       ${log === "syslog" ? "syslog" : "standard error, since /dev/log is missing or stuck"}`);
  if (runningCommands !== undefined) lines.push(`commands:  ${runningCommands} running`);
  return lines;
}

function describeDirectory(state: DirectoryState): string {
  if ("error" in state) return printable(bytesOf(state.error));
  return `revision ${state.revision}${state.isResting ? " (resting until it is needed)" : ""}`;
}

function describeDatabase({ place, lag, lastContact, isStale, mayWrite, error, unmoved }: DatabaseState): string[] {
  const contact = lastContact
    ? `last contact ${duration(Math.max(0, Math.floor((Date.now() - Date.parse(lastContact)) / 1000)))} ago`
    : "no contact yet";
  const lines = [
    `database:  ${place}${mayWrite || error ? "" : " (read-only)"}; lag ${counted(lag, "revision")}, ${contact}`,
    ...(error ? [`           ${error}`] : []),
    ...(isStale ? ["           the cache is older than max_stale_seconds, and grants nothing"] : []),
    ...(unmoved
      ? [`           this host's earlier directory is not in use, and is kept as ${unmoved} (see opd doctor)`]
      : []),
  ];
  return lines.map((line) => printable(bytesOf(line)));
}

function duration(seconds: number): string {
  if (seconds < 120) return counted(seconds, "second");
  if (seconds < 7200) return counted(Math.floor(seconds / 60), "minute");
  return seconds < 172800 ? counted(Math.floor(seconds / 3600), "hour") : counted(Math.floor(seconds / 86400), "day");
}
