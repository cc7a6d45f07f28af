import { ROOT } from "../../../../policy/ids.ts";
import { VERSION } from "../../../system/version.ts";
import type { Status } from "../../../wire/protocol.ts";
import { runningCommands } from "../../connection/shares.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { PolicyFiles } from "../../host/policy-files.ts";
import type { DirectorySupervisor } from "../../services/directory-link/supervisor.ts";
import type { AuditLog } from "../../services/log/log.ts";

interface StatusServices {
  readonly policy: PolicyFiles;
  readonly directory: Pick<DirectorySupervisor, "state">;
  readonly log: Pick<AuditLog, "destination">;
}

export async function statusOf(services: StatusServices, caller: Caller): Promise<Status> {
  const forAnyone = { version: VERSION, pid: process.pid, uptimeSeconds: Math.floor(process.uptime()) };
  if (caller.uid !== ROOT) return forAnyone;
  const { rules, problems, files } = await services.policy.current();
  const errors = problems.filter(({ severity }) => severity === "error").length;
  return {
    ...forAnyone,
    policy: { files, rules: rules.size, errors, warnings: problems.length - errors },
    directory: services.directory.state,
    log: services.log.destination,
    runningCommands: runningCommands(),
  };
}
