// The directory process. It gets its listening socket as descriptor 3, and its settings from the daemon.
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { native } from "../../native/addon.ts";
import { Directory } from "./directory.ts";
import { Line } from "./line.ts";

const LISTENER = 3;

// Without a listener, SIGUSR1 opens Node's debugger to every local user.
process.on("SIGUSR1", () => {}).on("SIGTERM", stop);
native.forbidCoreDumps();
process.umask(0o077);

let configure: (directory: Promise<Directory>) => void;
const configured = new Promise<Directory>((resolve) => {
  configure = resolve;
});
let directory: Promise<Directory> | undefined;
const serving = new Set<Promise<void>>();

async function serve(line: Line): Promise<void> {
  line.send({ kind: "hello" });
  const first = await line.receive();
  if (first?.kind === "perform") await (await configured).serve(first, line);
  if (first?.kind === "configure") {
    // A second daemon has other settings, perhaps, and gets a new process.
    if (directory) void stop();
    else {
      directory = Directory.start(first.settings, line);
      configure(directory);
      void obey(line).then(stop);
      return;
    }
  }
  await line.end();
}

/** Settles when the daemon closes the control connection. */
async function obey(control: Line): Promise<void> {
  for (let message = await control.receive(); message?.kind === "trusted names"; message = await control.receive())
    (await configured).report(message.names);
}

const server = createServer((socket) => {
  const served = serve(new Line(socket)).finally(() => serving.delete(served));
  serving.add(served);
}).listen({ fd: LISTENER });

/** A change that is cut short here is undone, as after any crash. */
async function stop(): Promise<void> {
  server.close();
  const isIdle = await Promise.race([Promise.all(serving).then(() => true), sleep(5000, false)]);
  if (isIdle) await (await directory)?.stop();
  process.exit(0);
}

// If the daemon died before it reached us, nobody else would end this process.
setTimeout(() => directory ?? stop(), 3000);
