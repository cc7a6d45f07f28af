// A small site whose mail goes to a server that the tests control.
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import Database from "better-sqlite3";
import { afterAll, beforeAll, beforeEach } from "vitest";
import { asRoot, STORE } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { smallSite } from "../host/gash.ts";
import { pgTool } from "../host/postgres.ts";
import { until } from "../host/until.ts";
import { useDirectory } from "../host/use-directory.ts";

export const ON_POSTGRES = process.env.OPD_TEST_STORE === "postgresql";
const PORT = 2525;
export const SETTINGS = `[gash]\nsmtp = "smtp://localhost:${PORT}"\n`;
const POLICY = "homedir /bin/sh /run/homedir.sh $*; users=opd confined=allow\n";

export const smtp = {
  got: [] as { to: string[]; head: string; body: string }[],
  unknown: new Set<string>(),
  isDown: false,
  lacksCertificate: false,
  /** While there is a list, callers wait in it for their greeting. */
  held: undefined as Socket[] | undefined,
};

const listener = createServer((socket) => {
  const say = (line: string) => void socket.write(`${line}\r\n`);
  let [to, data]: [string[], string[] | undefined] = [[], undefined];
  createInterface({ input: socket, crlfDelay: Infinity })
    .on("error", () => {})
    .on("line", (line) => {
      const recipient = /^RCPT TO:<(.*)>/.exec(line)?.[1];
      if (data && line !== ".") return void data.push(line);
      if (data) {
        const blank = data.indexOf("");
        const body = data.slice(blank + 1).join("\n");
        smtp.got.push({ to, head: data.slice(0, blank).join("\n"), body: body.replaceAll("=\n", "") });
        [to, data] = [[], undefined];
      } else if (smtp.lacksCertificate && /^(EHLO|STARTTLS)/.test(line)) {
        return say(line === "STARTTLS" ? "454 no certificate" : "250-hello\r\n250 STARTTLS");
      } else if (line === "DATA") {
        data = [];
        return say("354 go on");
      } else if (recipient && smtp.unknown.has(recipient)) return say("550 no such user");
      else if (recipient) to.push(recipient);
      say("250 ok");
    });
  if (smtp.held) smtp.held.push(socket);
  else say(smtp.isDown ? "421 closed for repairs" : "220 hello");
});

export function release(): void {
  for (const socket of smtp.held ?? []) socket.write("220 hello\r\n");
  smtp.held = undefined;
}

/** Behind the directory's back, and with its constraints off. */
export function tamper(statements: string): void {
  if (ON_POSTGRES) {
    pgTool("psql", ["-qX", "-v", "ON_ERROR_STOP=1", "opd"], `set session_replication_role = replica; ${statements}`);
    return;
  }
  new Database(STORE).exec(`pragma foreign_keys = off; ${statements}`).close();
}

export const outbox = async () => (await asRoot("site.pending", {})).outbox ?? [];
export const drained = () => until("an empty outbox", async () => (await outbox()).length === 0);
export const mailed = (event: string) => smtp.got.filter(({ head }) => head.includes(`Subject: [${event}]`));
export const history = () => asRoot("history", {});
export const addUser = (name: string, group = "omgall", as?: string) =>
  asRoot("user.create", { name, group, fullName: name, as });

export function useSmallSite(settings = SETTINGS) {
  const host = useDirectory({ policy: POLICY, settings });
  beforeAll(() => new Promise<void>((resolve) => listener.listen(PORT, "127.0.0.1", resolve)));
  afterAll(() => void listener.close());
  let isMade = false;
  beforeEach(async () => {
    release();
    smtp.isDown = false;
    smtp.lacksCertificate = false;
    smtp.unknown.clear();
    writeFile(
      "/run/homedir.sh",
      'test ! -e /run/full || { echo disk full >&2; exit 3; }; echo "$OP_USER $*" >>/run/homes',
      0o644,
    );
    if (!isMade) await smallSite();
    isMade = true;
    await drained();
    smtp.got.length = 0;
  });
  return host;
}
