// The directory process. It gets its listening socket as descriptor 3, and its settings from the daemon.
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { native } from "../../native/addon.ts";
import { STORE_VERSION } from "../system/store-version.ts";
import type { ToDirectory } from "../wire/directory-messages.ts";
import { Directory } from "./directory.ts";
import { Line } from "./line.ts";

const LISTENER = 3;
/** So that the next process is ready when its duty is due. */
const STARTING_MS = 1000;
const UPGRADED = "opd's files have been replaced since it started, and nothing was changed; root has to restart opd";

// Without a listener, SIGUSR1 opens Node's debugger to every local user.
process.on("SIGUSR1", () => {}).on("SIGTERM", stop);
native.forbidCoreDumps();
process.umask(0o077);

let configure: (directory: Promise<Directory | undefined>) => void;
/** Undefined if this program does not suit the running daemon. */
const configured = new Promise<Directory | undefined>((resolve) => {
  configure = resolve;
});
let isConfigured = false;
let lastServed = performance.now();
const serving = new Set<Promise<void>>();

async function serve(line: Line): Promise<void> {
  line.send({ kind: "hello" });
  const first = await line.receive();
  if (first?.kind === "perform") {
    const directory = await configured;
    if (directory) await directory.serve(first, line);
    else line.send({ kind: "refused", reason: UPGRADED, status: 1 });
  }
  if (first?.kind === "configure") {
    // A second daemon has other settings, perhaps, and gets a new process.
    if (isConfigured) void stop();
    else {
      isConfigured = true;
      configure(start(first, line));
      void obey(line).then(stop);
      return;
    }
  }
  await line.end();
}

async function start(
  { settings, storeVersion = STORE_VERSION }: Extract<ToDirectory, { kind: "configure" }>,
  control: Line,
): Promise<Directory | undefined> {
  // The daemon could not read a store that this program had migrated. A site's host must go on following all the same.
  if (storeVersion !== STORE_VERSION && !settings.directory.database) {
    control.send({ kind: "state", state: { error: UPGRADED } });
    control.send({ kind: "note", severity: "error", text: UPGRADED });
    return undefined;
  }
  const directory = await Directory.start(settings, control);
  const { idle_seconds } = settings.directory;
  if (idle_seconds > 0) void restWhenIdle(directory, control, idle_seconds * 1000);
  return directory;
}

/** Settles when the daemon closes the control connection. */
async function obey(control: Line): Promise<void> {
  for (let message = await control.receive(); message?.kind === "trusted names"; message = await control.receive())
    (await configured)?.report(message.names);
}

const server = createServer((socket) => {
  const served = serve(new Line(socket)).finally(() => {
    serving.delete(served);
    lastServed = performance.now();
  });
  serving.add(served);
}).listen({ fd: LISTENER });

/** A request is either greeted and served here, or stays in the socket for the next process. */
async function restWhenIdle(directory: Directory, control: Line, idleMs: number): Promise<void> {
  const isIdle = (): boolean => serving.size === 0 && performance.now() - lastServed >= idleMs && !directory.isBusy;
  while (server.listening) {
    await sleep(idleMs / 4);
    // While the store cannot be read, this process stays to report that, and to notice the mend.
    const duties = isIdle() ? await directory.duties().catch(() => undefined) : undefined;
    const until = (duties?.next ?? 0) - STARTING_MS;
    if (!duties || until < Date.now() + idleMs || !isIdle() || !server.listening) continue;
    server.close(); // in the same turn as the last look
    await directory.stop();
    const alarm = Number.isFinite(until) ? { until } : {};
    control.send({ kind: "resting", pid: process.pid, revision: duties.revision, ...alarm });
  }
}

/** A change that is cut short here is undone, as after any crash. */
async function stop(): Promise<void> {
  server.close();
  const isIdle = await Promise.race([Promise.all(serving).then(() => true), sleep(5000, false)]);
  if (isIdle && isConfigured) await (await configured)?.stop();
  process.exit(0);
}

// If the daemon died before it reached us, nobody else would end this process.
setTimeout(() => isConfigured || stop(), 3000);
