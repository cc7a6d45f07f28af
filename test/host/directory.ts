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

export const directoryState = async () => (await wire.askStatus()).directory;

/** One that rests is woken first. */
export async function directoryPid(): Promise<number> {
  const isOnItsWay = (state) => state?.isResting || state?.error === "the directory is starting";
  let state = await directoryState();
  if (isOnItsWay(state)) {
    await asRoot("site.whoami", {});
    await until("the directory's state", async () => !isOnItsWay(await directoryState()));
    state = await directoryState();
  }
  if (!state || "error" in state || !state.pid)
    throw new Error(`the directory is not running: ${JSON.stringify(state)}`);
  return state.pid;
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
