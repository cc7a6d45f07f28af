// The full names of this host's own accounts. They are only shown and searched, so a source that fails gives none.
import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";

const WAIT_MS = 1000;

function fullNamesIn(passwd: string): Map<string, string> {
  const lines = passwd.split("\n").filter((line) => /^[^-+#]/.test(line));
  return new Map(
    lines.reverse().map((line) => {
      const [name = "", , , , details = ""] = line.split(":", 5);
      // An office and phone numbers follow the first comma.
      return [name, details.split(",", 1).join().trim()];
    }),
  );
}

/** Those in /etc/passwd. Other name services may not be listable. */
export async function localFullNames(): Promise<Map<string, string>> {
  return fullNamesIn(await readFile("/etc/passwd", "utf8").catch(() => ""));
}

/** From any of the host's name services. */
export async function fullNamesOnHost(users: readonly string[]): Promise<Map<string, string>> {
  if (users.length === 0) return new Map();
  const local = await localFullNames();
  // getent would take a number for a uid.
  const others = users.filter((name) => !local.has(name) && !/^\d*$/.test(name));
  if (others.length === 0) return local;
  const found = await new Promise<string>((resolve) => {
    execFile("getent", ["passwd", "--", ...others], { timeout: WAIT_MS }, (_, lines) => resolve(lines));
  });
  for (const [name, fullName] of fullNamesIn(found)) local.set(name, fullName);
  return local;
}
