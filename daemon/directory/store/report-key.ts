// What makes a report this host's own. The host's name is part of it, so that clones of one image do not share a report.
import { createHash, randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { STATE_FOLDER } from "../../system/paths.ts";

const KEY_BYTES = 32;

const keyFileIn = (folder: string): string => `${folder}/report.key`;

function existingSecret(file: string): string | undefined {
  try {
    const key = readFileSync(file);
    return key.length === KEY_BYTES ? `${key.toString("hex")} ${hostname()}` : undefined;
  } catch {
    return undefined;
  }
}

export function reportSecret(folder: string): string {
  const file = keyFileIn(folder);
  if (!existingSecret(file)) writeFileSync(file, randomBytes(KEY_BYTES), { mode: 0o600, flush: true });
  const secret = existingSecret(file);
  if (!secret) throw new Error(`${file} cannot be read; remove it`);
  return secret;
}

/** Empty on a host that has never reported. */
export function ownReportId(): string {
  const secret = existingSecret(keyFileIn(STATE_FOLDER));
  return secret ? createHash("sha256").update(secret).digest("hex") : "";
}
