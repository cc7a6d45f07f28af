// Runs as one user. Sends each line of its input to the daemon as a request, and answers with a line.
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { decodeBody, encodeFrame, FrameSplitter } from "../../dist/daemon/wire/frames.js";

function send({ upload = "", args, ...request }) {
  const words = args && { args: args.map((word) => Buffer.from(word)), env: [] };
  const chunks = [Buffer.from(upload)];
  return new Promise((resolve, reject) => {
    const [socket, frames] = [connect("/run/opd/opd.sock"), new FrameSplitter()];
    function hear({ kind, nonce, value, status, stdout, stderr }) {
      if (kind === "challenge") socket.write(encodeFrame({ kind: "answer", nonce }));
      else if (kind === "more") socket.write(encodeFrame({ kind: "chunk", data: chunks.pop() ?? Buffer.alloc(0) }));
      else if (kind !== "progress" && kind !== "notice") {
        // Hanging up after `granted` keeps the command from starting.
        const isRefused = kind === "done" && status !== 0;
        resolve({ value: value ?? stdout?.toString(), refusal: isRefused ? stderr.toString().trim() : undefined });
        socket.destroy();
      }
    }
    socket.on("data", (chunk) => {
      frames.push(chunk);
      for (let body = frames.next(); body; body = frames.next()) hear(decodeBody(body));
    });
    socket.on("error", reject).on("close", () => reject(new Error("the daemon hung up")));
    socket.write(encodeFrame({ ...request, ...words, version: 1 }));
  });
}

for await (const line of createInterface(process.stdin)) console.log(JSON.stringify(await send(JSON.parse(line))));
