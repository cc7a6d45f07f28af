import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { type HostName, onHost } from "../../host-names.ts";

const MOST_LOOK_UPS = 2000;

/** Many are found in one listing. A source that cannot be listed is missed, but its names still win in the root process. */
export async function hostUsers(keys: readonly (string | number)[]): Promise<(HostName | undefined)[]> {
  if (keys.length <= MOST_LOOK_UPS) return onHost("user", keys);
  const { stdout } = await promisify(execFile)("getent", ["passwd"], { maxBuffer: 256 << 20, timeout: 60_000 });
  const listed = new Map<string | number, HostName>();
  for (const line of stdout.split("\n").filter(Boolean).reverse()) {
    const [name = "", , uid] = line.split(":");
    const user = { name, id: Number(uid) };
    listed.set(name, user).set(user.id, user);
  }
  return keys.map((key) => listed.get(key));
}
