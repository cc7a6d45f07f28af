import { existsSync, readdirSync, realpathSync } from "node:fs";
import { Stillness, stateOf } from "../../../system/files/stillness.ts";
import { type Reading, WholeFile } from "../../../system/files/whole-file.ts";
import { linesOf, placesOf } from "../../../system/pam-config.ts";

/** PAM falls back on `other` for any kind of line that a service's file lacks. */
const SERVICES = ["op", "other"];

/** These modules of Linux-PAM look everything up afresh at each question. Any other may remember what it found. */
const FORGETFUL = /^pam_(access|deny|listfile|localuser|nologin|permit|rootok|succeed_if|time|unix|usertype)\.so$/;

/** Where PAM may look for a module that has no whole path. */
function moduleFolders(): string[] {
  const libraries = ["/lib", "/lib64", "/usr/lib", "/usr/lib64"].filter((folder) => existsSync(folder));
  const multiarch = libraries.flatMap((folder) =>
    readdirSync(folder).flatMap((name) => (name.includes("-linux-") ? `${folder}/${name}` : [])),
  );
  const folders = [...libraries, ...multiarch].map((folder) => `${folder}/security`);
  return [...new Set(folders.flatMap((folder) => (existsSync(folder) ? realpathSync(folder) : [])))];
}

interface PamFile {
  readonly modules: readonly string[];
  readonly includes: readonly string[];
  readonly isForgetful: boolean;
}

/** It errs towards finding too much, which only costs time. */
function parse(content: Buffer): PamFile {
  const lines = linesOf(content);
  const accountLines = [...lines.matchAll(/(?<!\S)\[?-?account\]?\s+(?=(\[[^\]]*\]|\S+)\s*(\S*))/gi)];
  return {
    modules: accountLines.map(([, , module = ""]) => module),
    includes: [...lines.matchAll(/(?:include|substack)\]?\s+(\S+)/gi)].map(([, name = ""]) => name),
    isForgetful: accountLines.every(
      ([, control = "", module = ""]) => /^(include|substack)$/.test(control) || FORGETFUL.test(module),
    ),
  };
}

/** PAM reads its files and loads its modules once, when a handle is made. This tells when a handle has to be made again. */
export class PamFiles {
  readonly #files = new Map<string, WholeFile<PamFile>>();
  readonly #moduleFolders = moduleFolders();
  readonly #stillness = new Stillness();
  #readings: readonly (Reading<PamFile> | undefined)[] = [];
  #moduleState: string | undefined;

  /** Whether, at the last look, no module of the account stack could carry anything from one question to the next. */
  get isForgetful(): boolean {
    return this.#readings.every((reading) => !reading || (reading.kind === "loaded" && reading.value.isForgetful));
  }

  /** Compares the files of the service `op` with what they were at the last look. */
  look(): "missing" | "changed" | "same" {
    if (this.#stillness.isAsRead()) return "same";
    const passed = new Set<string>();
    const tried: string[] = [];
    const readings: (Reading<PamFile> | undefined)[] = [];
    const names = new Set(SERVICES);
    for (const name of names) {
      const reading = this.#read(name, passed, tried);
      if (!reading && name === "op") return "missing";
      // A file in any other state gives a new object each time, and so never counts as the same.
      readings.push(reading);
      if (reading?.kind === "loaded") for (const included of reading.value.includes) names.add(included);
    }
    const modules = readings.flatMap((reading) => (reading?.kind === "loaded" ? reading.value.modules : []));
    const modulePaths = [...new Set(modules)].flatMap((module) =>
      module.startsWith("/") ? module : this.#moduleFolders.map((at) => `${at}/${module}`),
    );
    const state = stateOf(modulePaths);
    const [before, stateBefore] = [this.#readings, this.#moduleState];
    [this.#readings, this.#moduleState] = [readings, state];
    const isSame = readings.length === before.length && readings.every((one, at) => one === before[at]);
    if (!isSame || state === undefined || state !== stateBefore) return "changed";
    this.#stillness.noteReading([...tried, ...modulePaths]);
    return "same";
  }

  #read(name: string, passed: Set<string>, tried: string[]): Reading<PamFile> | undefined {
    for (const path of placesOf(name)) {
      const file = this.#files.get(path) ?? new WholeFile(path, parse);
      this.#files.set(path, file);
      tried.push(path);
      const reading = file.read(passed);
      if (reading.kind !== "missing") return reading;
    }
    return undefined;
  }
}
