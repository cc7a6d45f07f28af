import { basename } from "node:path";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { LIMITS } from "../../../system/limits.ts";
import { within } from "../../../system/within.ts";

/** The last save of each name. Links can give a file several paths, but all end in the same name. */
const lastSaves = new Map<string, Promise<unknown>>();

/** Or two saves could both find the file unchanged, and the second would undo the first. */
export function afterOtherSaves<T>(path: Bytes, task: () => Promise<T>): Promise<T> {
  const name = basename(path);
  const earlier = lastSaves.get(name) ?? Promise.resolve();
  const saved = earlier.then(task);
  // A disk that hangs must not keep the name from files on other disks for ever.
  const over = earlier.then(() => within<unknown>(LIMITS.decisionSeconds, saved, undefined)).catch(() => {});
  lastSaves.set(name, over);
  void over.then(() => lastSaves.get(name) === over && lastSaves.delete(name));
  return saved;
}
