// What a daemon in a container cannot do for want of a capability.
import { readFileSync } from "node:fs";
import { statusField } from "../../root/host/caller/process.ts";
import { daemonStatus } from "../daemon-status.ts";
import type { Finding } from "./finding.ts";

/** Each with its number in the kernel. */
const CAPABILITIES = [
  ["CHOWN", 0n, "error", "cannot hand files and terminals to their users"],
  ["DAC_OVERRIDE", 1n, "error", "cannot read the directory's store"],
  ["FOWNER", 3n, "error", "cannot keep the mode of a file that is edited"],
  ["KILL", 5n, "error", "cannot signal or stop another user's command"],
  ["SETGID", 6n, "error", "cannot start any command"],
  ["SETUID", 7n, "error", "cannot start a command for anyone but root"],
  ["SYS_CHROOT", 18n, "error", "cannot start a command for chgrpsh, pag new or an entry with chroot"],
  [
    "SYS_PTRACE",
    19n,
    "warning",
    "refuses a caller that is closed to debuggers, in another user namespace or more capable than itself",
  ],
  ["SYS_ADMIN", 21n, "warning", "refuses chgrpsh and pag new to a caller in other namespaces than its own"],
] as const;

export async function examineCapabilities(): Promise<Finding[]> {
  // A daemon that cannot be asked would most likely have what this process has.
  const daemon = await daemonStatus(5).catch(() => undefined);
  const status = readFileSync(`/proc/${daemon?.pid ?? "self"}/status`, "latin1");
  const held = BigInt(`0x${statusField(status, "CapEff")}`);
  return CAPABILITIES.filter(([, bit]) => (held & (1n << bit)) === 0n).map(([name, , severity, loss]) => ({
    severity,
    message: `without CAP_${name}, the daemon ${loss}`,
    mend: `${severity === "warning" ? "only if you need that, " : ""}grant it, as with docker run --cap-add ${name}`,
  }));
}
