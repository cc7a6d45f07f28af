import { existsSync } from "node:fs";
import * as v from "valibot";
import { STORE_FILE } from "../../../system/paths.ts";
import { decodeBody, FrameSplitter } from "../../../wire/frames.ts";
import { slumber } from "./demand.ts";
import { DirectoryLink } from "./link.ts";

const AS_ROOT = { name: "root", isAdministrator: true } as const;
const WAKING_SECONDS = 3;
const Result = v.object({ kind: v.literal("result"), value: v.unknown() });

/** A small question of the daemon's own. Undefined if it is refused or not answered in time. Check what it gives. */
export async function askDirectory(operation: string, input: object, seconds: number): Promise<unknown> {
  // A directory that has never been used knows nothing, and is not started to say so.
  if (!existsSync(STORE_FILE)) return undefined;
  const wasAsleep = slumber.isAsleep;
  let link = await DirectoryLink.open(seconds);
  if (wasAsleep || slumber.isAsleep) link ??= await DirectoryLink.open(WAKING_SECONDS);
  if (!link) return undefined;
  const deadline = performance.now() + seconds * 1000;
  try {
    link.send({ kind: "perform", actor: AS_ROOT, operation, input });
    while (performance.now() < deadline) {
      const message = await link.receive((deadline - performance.now()) / 1000);
      if (message?.kind === "changed") continue;
      if (message?.kind !== "relay") break;
      const frames = new FrameSplitter();
      frames.push(message.bytes);
      const body = frames.next();
      const reply = body && decodeBody(body, 100);
      return v.is(Result, reply) ? reply.value : undefined;
    }
    return undefined;
  } finally {
    link.close();
  }
}
