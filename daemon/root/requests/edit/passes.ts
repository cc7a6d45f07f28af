// A pass stands in for the password that was given when a file was opened, for one save of that file.

import { createHash, randomUUID } from "node:crypto";
import type { Uid } from "../../../../policy/ids.ts";
import { LIMITS } from "../../../system/limits.ts";

/** By digest, oldest first. */
const issued = new Map<Uid, Set<string>>();

/** `terms` is all that must be the same at the save. */
export function issuePass(uid: Uid, terms: unknown): string {
  const pass = randomUUID();
  const own = issued.get(uid) ?? new Set();
  issued.set(uid, own.add(digestOf(pass, terms)));
  for (const oldest of own) if (own.size > LIMITS.editPassesPerUser) own.delete(oldest);
  return pass;
}

export function holdsPass(uid: Uid, pass: string, terms: unknown): boolean {
  return issued.get(uid)?.has(digestOf(pass, terms)) ?? false;
}

/** False if it was not there to spend. */
export function spendPass(uid: Uid, pass: string, terms: unknown): boolean {
  return issued.get(uid)?.delete(digestOf(pass, terms)) ?? false;
}

function digestOf(pass: string, terms: unknown): string {
  return createHash("sha256")
    .update(JSON.stringify([pass, terms]))
    .digest("base64");
}
