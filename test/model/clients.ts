// One long-lived process for each uid, since starting Node takes a hundred times as long as a request.
import { createInterface } from "node:readline";
import { type Running, start } from "../host/run.ts";

export interface Answer {
  value?: unknown;
  refusal?: string;
}

const clients = new Map<number, { running: Running; lines: AsyncIterator<string> }>();

function clientFor(uid: number) {
  let client = clients.get(uid);
  if (!client) {
    const running = start(uid, ["node", "/run/project/test/model/relay.js"]);
    client = { running, lines: createInterface(running.process.stdout)[Symbol.asyncIterator]() };
    clients.set(uid, client);
  }
  return client;
}

export async function ask(uid: number, request: object): Promise<Answer> {
  const { running, lines } = clientFor(uid);
  running.output.stdout = "";
  running.process.stdin.write(`${JSON.stringify(request)}\n`);
  const line = await lines.next();
  if (line.done) throw new Error(`the client of uid ${uid} ended: ${(await running.done).stderr}`);
  return JSON.parse(line.value);
}

export async function endClients(): Promise<void> {
  for (const { running } of clients.values()) running.process.stdin.end();
  await Promise.all([...clients.values()].map(({ running }) => running.done));
  clients.clear();
}
