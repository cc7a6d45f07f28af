import * as v from "valibot";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { bytesOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { LIMITS } from "../../../system/limits.ts";
import { within } from "../../../system/within.ts";
import type { Errand } from "../../../wire/directory-messages.ts";
import { decodeBody } from "../../../wire/frames.ts";
import { LARGEST_CHUNK } from "../../../wire/protocol.ts";
import type { Channel } from "../../connection/channel.ts";
import type { PolicyFiles } from "../../host/policy-files.ts";
import type { CallRecord } from "../log/call-record.ts";
import { DirectoryLink } from "./link.ts";
import type { DirectorySupervisor } from "./supervisor.ts";

interface ForwardServices {
  readonly directory: Pick<DirectorySupervisor, "ensureRunning">;
  readonly policy: PolicyFiles;
}

const Chunk = v.object({ kind: v.literal("chunk"), data: v.instance(Buffer) });

/** Has the directory perform an operation for a proven caller, and relays what they say to each other. */
export async function forward(
  services: ForwardServices,
  errand: Errand,
  client: Channel,
  record: CallRecord,
  entriesFor: (user: string | null) => Promise<string>,
): Promise<Refusal | undefined> {
  await services.directory.ensureRunning();
  const link = (await DirectoryLink.open(LIMITS.decisionSeconds)) ?? (await DirectoryLink.open(1));
  if (!link) return refusal("the directory does not answer, and nothing was changed; see `opd status` as root");
  try {
    link.send({ kind: "perform", ...errand });
    let isListening = true;
    for (;;) {
      const message = await link.receive(LIMITS.directorySeconds);
      switch (message?.kind) {
        case "relay":
          // A change is logged even if its client has gone.
          if (isListening) isListening = await within(LIMITS.decisionSeconds, client.sendRaw(message.bytes), false);
          break;
        case "more": {
          const data = await nextChunk(client);
          if (!data) return refusal("the upload was cut short, and nothing was changed");
          link.send({ kind: "chunk", data });
          break;
        }
        case "trusted names?":
          link.send({ kind: "trusted names", names: await (await services.policy.current()).trustedNames() });
          break;
        case "entries?":
          link.send({ kind: "entries", json: await entriesFor(message.user) });
          break;
        case "changed":
          await record.changed({
            revision: message.revision,
            operation: bytesOf(errand.operation),
            summary: bytesOf(message.summary),
          });
          break;
        case "refused": {
          const lines = message.reason.split("\n").map((line) => printable(bytesOf(line)));
          return { ...refusal(lines.join("\n")), status: message.status };
        }
        case "end":
          return undefined;
        default:
          return refusal(
            "the directory stopped before it answered; `grpadmin history` shows whether a change was made",
          );
      }
    }
  } finally {
    link.close();
  }
}

async function nextChunk(client: Channel): Promise<Buffer | undefined> {
  void client.send({ kind: "more" });
  const arrived = await client.receive({
    seconds: LIMITS.decisionSeconds,
    admit: (length) => (length > LARGEST_CHUNK + 64 ? refusal("too large") : undefined),
  });
  const chunk = arrived.kind === "frame" ? decodeBody(arrived.body, 4) : undefined;
  return v.is(Chunk, chunk) ? chunk.data : undefined;
}
