import { WholeFile } from "../../../system/files/whole-file.ts";

const DIRECTORIES = ["/etc/pam.d", "/usr/lib/pam.d", "/usr/etc/pam.d"];
/** PAM falls back on `other` for any kind of line that a service's file lacks. */
const SERVICES = ["op", "other"];

/** Where PAM looks for a file, in order. */
export function placesOf(name: string): string[] {
  return name.startsWith("/") ? [name] : DIRECTORIES.map((directory) => `${directory}/${name}`);
}

/** Without comments, and with continued lines joined. */
export function linesOf(content: Buffer): string {
  return content
    .toString("latin1")
    .replace(/#.*/g, "")
    .replace(/\\[ \t]*\n/g, " ");
}

/** The names after `@include`, `include` and `substack`. One too many only costs a look at a file. */
function includesOf(content: Buffer): string[] {
  return [...linesOf(content).matchAll(/(?:include|substack)\]?\s+(\S+)/gi)].map(([, name = ""]) => name);
}

/** PAM reads its files once, when a handle is made. This tells when a handle has to be made again. */
export class PamFiles {
  readonly #files = new Map<string, WholeFile<string[]>>();
  #readings: readonly unknown[] = [];

  /** Compares the files of the service `op` with what they were at the last look. */
  look(): "missing" | "changed" | "same" {
    const passed = new Set<string>();
    const readings: unknown[] = [];
    const names = new Set(SERVICES);
    for (const name of names) {
      const reading = this.#read(name, passed);
      if (!reading && name === "op") return "missing";
      // A file in any other state gives a new object each time, and so never counts as the same.
      readings.push(reading);
      if (reading?.kind === "loaded") for (const included of reading.value) names.add(included);
    }
    const before = this.#readings;
    this.#readings = readings;
    return readings.length === before.length && readings.every((one, at) => one === before[at]) ? "same" : "changed";
  }

  #read(name: string, passed: Set<string>): ReturnType<WholeFile<string[]>["read"]> | undefined {
    for (const path of placesOf(name)) {
      const file = this.#files.get(path) ?? new WholeFile(path, includesOf);
      this.#files.set(path, file);
      const reading = file.read(passed);
      if (reading.kind !== "missing") return reading;
    }
    return undefined;
  }
}
