import { expect, onTestFinished, test } from "vitest";

// The built modules, which know where their addon is.
const built = (path: string) => import(new URL(`../../dist/${path}.js`, import.meta.url).href);
const { socketPair } = await built("native/addon");
const { Channel } = await built("daemon/root/connection/channel");

/** Waits for a frame, in a process that gets no turn from the moment of `send` until the time is up. */
async function receiveAfterStall(send: (sender: typeof Channel) => unknown) {
  const [ours, theirs] = socketPair().map((fd: number) => new Channel(fd));
  onTestFinished(() => [ours, theirs].forEach((channel) => void channel.close()));
  // From here, Node's loop comes to its timers before it next polls.
  await new Promise(setImmediate);
  const arriving = ours.receive({ seconds: 0.01 });
  send(theirs);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300); // longer than a tick of the deadlines
  return arriving;
}

test("a frame that came in time counts, though the daemon was too busy to look", async () => {
  expect(await receiveAfterStall((sender) => sender.send({ kind: "status" }))).toMatchObject({ kind: "frame" });
});

test("half a frame is still refused when the time is up", async () => {
  const outcome = await receiveAfterStall((sender) => sender.sendRaw(Buffer.from([0, 0])));
  expect(outcome).toMatchObject({ kind: "refused", reason: expect.stringContaining("no whole request") });
});
