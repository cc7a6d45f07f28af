import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { transformSync } from "esbuild";
import type { TestResult } from "./reporter.ts";

const execute = promisify(execFile);

/** A temporary copy of the project, in which one file at a time is changed. */
export class Copy {
  readonly #folder = mkdtempSync(join(tmpdir(), "opd-rules-"));
  readonly #project = join(this.#folder, "project");
  readonly #soundBuild = join(this.#folder, "dist");
  readonly #report = join(this.#folder, "report.json");
  readonly #removal = new AbortController();

  /** The files that will be changed are compiled as they will be then, so that the change is the only difference. */
  async fill(files: string[]): Promise<void> {
    // The throwaway host sees only the project's folder, so a link to node_modules would not do.
    const copy = 'mkdir "$0" && tar -c --format=posix --exclude=./.git --exclude="./dist/*.deb" . | tar -xC "$0"';
    await execute("bash", ["-o", "pipefail", "-c", copy, this.#project]);
    await this.#build([]);
    await this.#build(files);
    await this.#run("cp", "-a", "dist", this.#soundBuild);
  }

  async whileChanged<T>(file: string, change: (source: string) => string, work: () => Promise<T>): Promise<T> {
    const path = join(this.#project, file);
    const [source, { atime, mtime }] = [readFileSync(path, "utf8"), statSync(path)];
    try {
      writeFileSync(path, change(source));
      await this.#build([file]);
      return await work();
    } finally {
      writeFileSync(path, source);
      utimesSync(path, atime, mtime);
      rmSync(join(this.#project, "dist"), { recursive: true });
      await this.#run("cp", "-a", this.#soundBuild, "dist");
    }
  }

  /** The tests that ran, up to the first that failed. */
  async test(file: string, titles: string): Promise<TestResult[]> {
    rmSync(this.#report, { force: true });
    const options = [
      file.endsWith(".unit.test.ts") ? "--project=unit" : "--project=*e2e",
      "--bail=1",
      "--reporter=./test/rules/reporter.ts",
    ];
    const failure = await this.#run("node_modules/.bin/vitest", "run", file, "-t", titles, ...options).catch(String);
    const ran: TestResult[] = existsSync(this.#report) ? JSON.parse(readFileSync(this.#report, "utf8")) : [];
    if (ran.length === 0) throw new Error(`no test of ${file} ran for ${titles}\n${failure ?? ""}`);
    return ran;
  }

  remove(): void {
    this.#removal.abort();
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  }

  /** Stands in for tsc, which is slow and would reject some mistakes. make does the bundles and the C. */
  async #build(files: string[]): Promise<void> {
    for (const file of files.filter((name) => name.endsWith(".ts"))) {
      const { code } = transformSync(readFileSync(join(this.#project, file), "utf8"), { loader: "ts" });
      const compiled = code.replace(/((?:from |import\(?) ?"\.[^"]*)\.ts"/g, '$1.js"');
      writeFileSync(join(this.#project, "dist", file.replace(/ts$/, "js")), compiled);
      // Now newer than the sources, and than the bundles.
      writeFileSync(join(this.#project, "dist/.compiled"), "\n");
    }
    await this.#run("make", "-s", "-j4");
  }

  async #run(program: string, ...args: string[]): Promise<void> {
    const env = { ...process.env, OPD_RULES_REPORT: this.#report };
    await execute(program, args, { cwd: this.#project, env, signal: this.#removal.signal, maxBuffer: 64 << 20 });
  }
}
