import { ROOT } from "../../../../policy/ids.ts";
import { VERSION } from "../../../system/version.ts";
import type { Status } from "../../../wire/protocol.ts";
import { runningCommands } from "../../connection/shares.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { Daemon } from "../../server/daemon.ts";

export async function statusOf(daemon: Daemon, caller: Caller): Promise<Status> {
  const forAnyone = { version: VERSION, pid: process.pid, uptimeSeconds: Math.floor(process.uptime()) };
  if (caller.uid !== ROOT) return forAnyone;
  const { rules, problems, files } = await daemon.policy.current();
  const errors = problems.filter(({ severity }) => severity === "error").length;
  return {
    ...forAnyone,
    policy: { files, rules: rules.size, errors, warnings: problems.length - errors },
    directory: daemon.directory.state,
    log: daemon.log.destination,
    runningCommands: runningCommands(),
  };
}
