import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

/** A loopback line to a port, until the test ends. What is open when it is cut, or opened meanwhile, stays silent for good. */
export async function startProxy(port: number, target: number) {
  const sockets = new Set<Socket>();
  let isCut = false;
  let cutAt: string | undefined;
  const keep = (socket: Socket) => {
    sockets.add(socket.on("error", () => {}));
    return socket;
  };
  function cut(): void {
    isCut = true;
    for (const socket of sockets) socket.removeAllListeners("data").removeAllListeners("end");
  }
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    keep(near);
    if (isCut) return;
    const far = keep(connect({ port: target, host: "127.0.0.1", allowHalfOpen: true, noDelay: true }));
    near.on("data", (data) => (cutAt && data.includes(cutAt) ? cut() : far.write(data))).on("end", () => far.end());
    far.on("data", (data) => near.write(data)).on("end", () => near.end());
  }).listen(port, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return {
    cut,
    /** Cuts it just before these words would reach the target. */
    cutAt(words: string): void {
      cutAt = words;
    },
    mend(): void {
      isCut = false;
      cutAt = undefined;
    },
  };
}
