import { askStatus, OpdError } from "../wire/call.ts";
import type { Status } from "../wire/protocol.ts";

const PATIENCE_SECONDS = 15;

/** Gives up on a socket that nobody answers, and closes the connection, which would keep the program from ending. */
export async function daemonStatus(seconds = PATIENCE_SECONDS): Promise<Status> {
  const signal = AbortSignal.timeout(seconds * 1000);
  try {
    return await askStatus({ signal });
  } catch (error) {
    if (!signal.aborted) throw error;
    const mend = "as root, read `journalctl -u opd` and run `systemctl restart opd`";
    throw new OpdError("unreachable", `the daemon does not answer within ${seconds} seconds; ${mend}`);
  }
}
