import { chmodSync, closeSync, mkdirSync, openSync, rmSync } from "node:fs";
import { constants } from "node:os";
import { dirname } from "node:path";
import { native, orThrow, READABLE, systemError } from "../../../native/addon.ts";
import { describeProblem } from "../../../policy/text/problem.ts";
import { examine } from "../../system/files/trust.ts";
import { SOCKET_PATH } from "../../wire/protocol.ts";

const RUN_FOLDER = dirname(SOCKET_PATH);
const ACCEPTS_PER_TURN = 16;

/** Holds a lock for the life of the process, so that a second daemon cannot take the socket from this one. */
export function claimRunFolder(): void {
  mkdirSync(RUN_FOLDER, { recursive: true, mode: 0o755 });
  const folder = examine(RUN_FOLDER);
  if (folder.kind === "untrusted") throw new Error(describeProblem(folder.problem));
  if (native.lock(openSync(`${RUN_FOLDER}/lock`, "w", 0o600)) < 0) {
    throw new Error("opd is already running; `opd status` shows it");
  }
}

export function bindSocket(path: string, mode: number): number {
  rmSync(path, { force: true });
  const listener = orThrow(native.listen(path), `listen at ${path}`);
  chmodSync(path, mode);
  return listener;
}

/** Listens until the returned function is called. */
export function listen(path: string, activated: number | undefined, onConnection: (fd: number) => void): () => void {
  const listener = activated ?? bindSocket(path, 0o666);

  const watcher = native.watch(listener, () => {
    for (let count = 0; count < ACCEPTS_PER_TURN; count++) {
      const fd = native.accept(listener);
      if (fd === -constants.errno.EAGAIN) return;
      if (fd < 0) return pause();
      onConnection(fd);
    }
  });
  if (typeof watcher === "number") throw systemError("watch the socket", watcher);
  const watchFor = (events: number): number => native.watchFor(watcher, events);

  // Out of descriptors or memory. The connection stays queued, and trying again at once would only spin.
  function pause(): void {
    watchFor(0);
    setTimeout(watchFor, 100, READABLE);
  }

  watchFor(READABLE);
  return () => {
    native.unwatch(watcher);
    if (activated !== undefined) return;
    rmSync(path, { force: true });
    closeSync(listener);
  };
}
