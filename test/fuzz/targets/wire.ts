import assert from "node:assert";
import * as v from "valibot";
import type { Framing } from "../../../dist/daemon/root/connection/channel.js";
import { readInvocation as readChgrpsh } from "../../../dist/daemon/root/requests/chgrpsh/invocation.js";
import { VarlinkFraming } from "../../../dist/daemon/root/requests/names/framing.js";
import { Query } from "../../../dist/daemon/root/requests/names/query.js";
import { readInvocation as readOp } from "../../../dist/daemon/root/requests/op/invocation.js";
import { readInvocation as readPag } from "../../../dist/daemon/root/requests/pag/invocation.js";
import { readInvocation as readSudo } from "../../../dist/daemon/root/requests/sudo/invocation.js";
import { eventText, splitRecord } from "../../../dist/daemon/root/services/log/record.js";
import { FromDirectory } from "../../../dist/daemon/wire/directory-messages.js";
import { decodeBody, encodeFrame, FrameSplitter } from "../../../dist/daemon/wire/frames.js";
import { readRequest } from "../../../dist/daemon/wire/requests.js";
import type { Bytes } from "../../../dist/policy/text/bytes.js";
import { assertPrintable, bodyOf, type Target, unlessRefused } from "./target.ts";

const words = (...texts: string[]) => texts.map((text) => Buffer.from(text));

/** The messages of a stream must not depend on how it was cut on its way. */
function messagesIn(stream: Buffer, newFraming: () => Framing): Buffer[] {
  const [whole = [], cut] = [stream.length, 1 + (stream.length >> 4)].map((step) => {
    const [framing, messages] = [newFraming(), [] as Buffer[]];
    for (let at = 0; at < stream.length; at += step) {
      framing.push(stream.subarray(at, at + step));
      while (Number.isFinite(framing.announced)) {
        const [announced, message] = [framing.announced, framing.next()];
        if (!message) break;
        assert.equal(message.length, announced);
        messages.push(message);
      }
    }
    return messages;
  });
  assert.deepEqual(cut, whole);
  return whole;
}

export const WIRE_TARGETS: Record<string, Target> = {
  request: {
    samples: [
      { kind: "op", args: words("tape", "x".repeat(300)), env: words(..."abcdefghijklmnopq") },
      { kind: "directory", operation: "addmember", input: { group: "g", who: ["a"], until: null, n: 1.5, m: -70000 } },
      { kind: "web", action: "attend", url: "https://example.org", isSocket: true },
      { kind: "web", action: "password", user: "ann", password: "x" },
    ].map((request) => bodyOf({ ...request, version: 1 })),
    read(input) {
      const request = readRequest(input);
      if ("args" in request) assert(request.args.every((word) => !word.includes("\0")));
      if (request.kind === "refused") assertPrintable(request.reason);
    },
  },
  "directory-frames": {
    samples: [
      Buffer.concat(
        [
          { kind: "relay", bytes: Buffer.from("abc") },
          { kind: "changed", revision: 7, summary: "s" },
          { kind: "state", state: { revision: 7, pid: 9 } },
        ].map(encodeFrame),
      ),
    ],
    read(input) {
      for (const body of messagesIn(input, () => new FrameSplitter())) v.is(FromDirectory, decodeBody(body));
    },
  },
  userdb: {
    samples: ['{"method":"m","parameters":{"uid":7,"userName":"ann","service":"s"}}\0{"parameters":{"gid":null}}\0'],
    async read(input) {
      for (const body of messagesIn(input, () => new VarlinkFraming()))
        await unlessRefused(SyntaxError, () => v.safeParse(Query, JSON.parse(String(body))?.parameters));
    },
  },
  "command-lines": {
    samples: [
      "-n -S --dry-run --json tape x",
      "-l --complete",
      "+a,b -c --for=/x --primary d --strict --list -- id",
      "login --kerberos ann -e id",
      "new -- id",
      "-nHu ann --preserve-env=A,B --gr x A=1 -s -- id",
    ],
    read(input) {
      const args = input.toString("latin1").split(" ") as Bytes[];
      for (const call of [readOp(args), readChgrpsh(args), readPag(args), readSudo("sudo", args)])
        if (call.kind === "refused") assertPrintable(call.reason);
      for (const record of splitRecord("id=1 ", eventText("refused", { args }))) {
        assertPrintable(record);
        assert(Buffer.byteLength(record) < 950);
      }
    },
  },
};
