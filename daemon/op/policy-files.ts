import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { parseAccessFile } from "../../policy/op/access/parse.ts";
import { combine, type ParsedFile, type Policy } from "../../policy/op/policy.ts";
import type { Problem } from "../../policy/problem.ts";
import { examine, unreadable } from "../files/trust.ts";
import { type Reading, WholeFile } from "../files/whole-file.ts";

export const POLICY_FILE = "/etc/op.access";
const POLICY_FOLDER = "/etc/op.access.d";
const WAIT_FOR_WRITER_MS = 1000;

export interface InstalledPolicy extends Policy {
  /** The files that exist, used or not. */
  readonly files: readonly string[];
  readonly isBeingWritten: boolean;
}

interface Source {
  readonly path: string;
  readonly reading: Reading<ParsedFile>;
  readonly before?: ParsedFile;
}

/** The policy as it stands on disk. Every call looks at the files, and only those that changed are parsed again. */
export class PolicyFiles {
  readonly #onChange: (policy: InstalledPolicy) => void;
  #files = new Map<string, WholeFile<ParsedFile>>();
  #last: { readonly sources: readonly Source[]; readonly policy: InstalledPolicy } | undefined;
  #writerSeenAt: number | undefined;

  constructor(onChange: (policy: InstalledPolicy) => void = () => {}) {
    this.#onChange = onChange;
  }

  /** Gives a writer a moment to finish. The older text is no stand-in: it may hold a right since taken away. */
  async current(): Promise<InstalledPolicy> {
    for (;;) {
      const sources = this.#readAll();
      const isBeingWritten = sources.some(({ reading }) => reading.kind === "being written");
      this.#writerSeenAt = isBeingWritten ? (this.#writerSeenAt ?? performance.now()) : undefined;
      if (this.#writerSeenAt === undefined || performance.now() - this.#writerSeenAt > WAIT_FOR_WRITER_MS) {
        return this.#policyOf(sources, isBeingWritten);
      }
      await sleep(5);
    }
  }

  #readAll(): readonly Source[] {
    const folder = listFolder(POLICY_FOLDER, ".access");
    const paths = [POLICY_FILE, ...(Array.isArray(folder) ? folder : [])];
    const files = paths.map(
      (path) => this.#files.get(path) ?? new WholeFile(path, (content) => parseAccessFile(path, content)),
    );
    this.#files = new Map(files.map((file) => [file.path, file]));
    const sources = files.map((file) => ({ path: file.path, reading: file.read(), before: file.lastValue }));
    return Array.isArray(folder) ? sources : [...sources, folder];
  }

  #policyOf(sources: readonly Source[], isBeingWritten: boolean): InstalledPolicy {
    const last = this.#last;
    if (last?.sources.length === sources.length && sources.every((one, index) => isSame(one, last.sources[index]))) {
      return last.policy;
    }
    const files = sources.filter(({ reading }) => reading.kind !== "missing").map(({ path }) => path);
    const policy = { ...combine(sources.map(parsedFrom)), files, isBeingWritten };
    this.#last = { sources, policy };
    this.#onChange(policy);
    return policy;
  }
}

/** The paths in byte order, leaving out editors' hidden drafts; or why the folder is not used. */
function listFolder(path: string, suffix: string): string[] | Source {
  const folder = examine(path);
  if (folder.kind === "missing") return [];
  if (folder.kind === "untrusted") return { path, reading: folder };
  try {
    const names = readdirSync(folder.realPath).filter((name) => name.endsWith(suffix) && !name.startsWith("."));
    return names.sort().map((name) => `${path}/${name}`);
  } catch (error) {
    return { path, reading: unreadable(path, error) };
  }
}

function isSame({ path, reading }: Source, other: Source | undefined): boolean {
  if (other?.path !== path) return false;
  return reading.kind === "loaded" || other.reading.kind === "loaded"
    ? reading === other.reading
    : JSON.stringify(reading) === JSON.stringify(other.reading);
}

function parsedFrom({ path: file, reading, before }: Source): ParsedFile {
  // A file that cannot be used still holds its mnemonics, or a repeat of one in another file would come alive.
  const only = (problem: Problem): ParsedFile => ({
    rules: [],
    definitions: before?.definitions ?? [],
    problems: [problem],
  });
  switch (reading.kind) {
    case "missing":
      return { rules: [], definitions: [], problems: [] };
    case "untrusted":
      return only(reading.problem);
    case "being written":
      return only({
        severity: "error",
        file,
        message: "not used: a program has it open for writing",
        mend: "close it",
      });
    case "loaded": {
      if (!reading.isReadableByOthers) return reading.value;
      const warning: Problem = {
        severity: "warning",
        file,
        message: "others than root can read it",
        mend: "chmod 600",
      };
      return { ...reading.value, problems: [warning, ...reading.value.problems] };
    }
  }
}
