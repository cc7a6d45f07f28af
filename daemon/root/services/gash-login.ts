// `require_token` under [gash], for the command line and the web page alike.
import { ROOT, type Uid } from "../../../policy/ids.ts";
import type { Settings } from "../../system/settings.ts";

export const GASH_IDLE_SECONDS = 300;

export function needsGashLogin({ gash }: Settings, uid: Uid): boolean {
  return gash.require_token && uid !== ROOT;
}

export function isGashOperation(operation: string): boolean {
  return operation.includes(".");
}
