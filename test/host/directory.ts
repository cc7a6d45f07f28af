import { rmSync } from "node:fs";
import type * as Wire from "../../daemon/wire/call.ts";
import type { Daemon } from "./daemon.ts";
import { processesWith } from "./processes.ts";
import { until } from "./until.ts";

export const STATE = "/var/lib/opd";
export const STORE = `${STATE}/groups.db`;

// The built client, which knows where its addon is.
const BUILT = new URL("../../dist/daemon/wire/call.js", import.meta.url).href;
const wire: typeof Wire = await import(BUILT);

/** Asks the directory as root, from this process: starting grpadmin takes a hundred times as long. */
export const asRoot = wire.callDirectory;

export async function directoryPid(): Promise<number> {
  const status = (await wire.call({ kind: "status" })) as { directory?: { pid?: number } };
  if (!status.directory?.pid) throw new Error(`the directory is not running: ${JSON.stringify(status)}`);
  return status.directory.pid;
}

/** Stops the daemon, and waits until its directory has let go of the store. */
export async function stopWithDirectory(daemon: Daemon, signal?: NodeJS.Signals): Promise<void> {
  await daemon.stop(signal);
  await until("the directory to end", () => processesWith("opd-directory").length === 0);
}

/** Stops the daemon, so that the next one starts with an empty directory. */
export async function discardDirectory(daemon: Daemon): Promise<void> {
  await stopWithDirectory(daemon);
  rmSync(STATE, { recursive: true, force: true });
}
