import { rmSync } from "node:fs";
import { beforeEach } from "vitest";
import { resetAccounts } from "./accounts.ts";
import { Daemon } from "./daemon.ts";
import { writePolicy, writeSettings } from "./files.ts";
import { Syslog } from "./syslog.ts";

/** Lets anyone run anything, as root or as backup7, so that a test can look at a command from the inside. */
export const OPEN_POLICY = `\
DEFAULT users=.* $PATH=/usr/bin:/bin $TERM
root   /usr/bin/env $*;
backup /usr/bin/env $*; uid=backup7
`;

/**
 * Gives every test in the file the standard accounts, this policy, these settings, an empty log and a running daemon.
 * The daemon is kept from test to test: one that starts it in a special way stops it when it has finished.
 */
export function useHost(policy = OPEN_POLICY, settings = "") {
  const daemon = new Daemon();
  const syslog = new Syslog();
  beforeEach(async () => {
    resetAccounts();
    for (const path of ["/etc/op.access.d", "/etc/opd.toml"]) rmSync(path, { recursive: true, force: true });
    writePolicy(policy);
    if (settings) writeSettings(settings);
    await syslog.start();
    if (!daemon.started) await daemon.start();
    syslog.clear();
  });
  return { daemon, syslog };
}
