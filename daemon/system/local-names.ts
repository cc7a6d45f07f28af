import { readFileSync } from "node:fs";

/** The names in /etc/passwd or /etc/group. They are enough for a hint, and other name services may not be listable. */
export function localNames(kind: "user" | "group"): string[] {
  try {
    const lines = readFileSync(kind === "user" ? "/etc/passwd" : "/etc/group", "utf8").split("\n");
    return lines.map((line) => line.split(":", 1).join()).filter((name) => /^[^-+#]/.test(name));
  } catch {
    return [];
  }
}
