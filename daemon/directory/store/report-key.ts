// What makes a report this host's own. The host's name is part of it, so that clones of one image do not share a report.
import { createHash, randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { STATE_FOLDER } from "../../system/paths.ts";

const KEY_FILE = `${STATE_FOLDER}/report.key`;
const KEY_BYTES = 32;

function existingSecret(): string | undefined {
  try {
    const key = readFileSync(KEY_FILE);
    return key.length === KEY_BYTES ? `${key.toString("hex")} ${hostname()}` : undefined;
  } catch {
    return undefined;
  }
}

export function reportSecret(): string {
  if (!existingSecret()) writeFileSync(KEY_FILE, randomBytes(KEY_BYTES), { mode: 0o600, flush: true });
  const secret = existingSecret();
  if (!secret) throw new Error(`${KEY_FILE} cannot be read; remove it`);
  return secret;
}

/** Empty on a host that has never reported. */
export function ownReportId(): string {
  const secret = existingSecret();
  return secret ? createHash("sha256").update(secret).digest("hex") : "";
}
