import { readdirSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseAccessFile } from "../../../policy/op/access/parse.ts";
import { combine, type ParsedFile, type Policy } from "../../../policy/op/policy.ts";
import type { PolicyText } from "../../../policy/op/trusted/written.ts";
import type { Problem } from "../../../policy/text/problem.ts";
import { messageOf } from "../../system/errors.ts";
import { Stillness } from "../../system/files/stillness.ts";
import { examine, unreadable } from "../../system/files/trust.ts";
import { type Reading, WholeFile } from "../../system/files/whole-file.ts";
import { whenNeeded } from "../../system/when-needed.ts";

export const POLICY_FILE = "/etc/op.access";
const CONF_FILE = "/etc/op.conf";
const ACCESS_FOLDER = "/etc/op.access.d";
const CONF_FOLDER = "/etc/op.d";
const WAIT_FOR_WRITER_MS = 1000;
const NOTHING: ParsedFile = { rules: [], definitions: [], problems: [] };

const confDialect = whenNeeded("op.conf", () => import("../../../policy/op/conf/parse.ts"));
const writtenNames = whenNeeded("trusted names", () => import("../../../policy/op/trusted/written.ts"));

type ConfParser = (texts: readonly { readonly path: string; readonly content: Buffer }[]) => ParsedFile;

export interface InstalledPolicy extends Policy {
  /** The files that exist, used or not. */
  readonly files: readonly string[];
  readonly isBeingWritten: boolean;
  /** Its `TrustedNames` as JSON, for the directory. */
  trustedNames(): Promise<string>;
}

interface AccessFile extends ParsedFile {
  readonly content: Buffer;
}

interface Source<T> {
  readonly path: string;
  readonly reading: Reading<T>;
  /** What it held when it could last be used. */
  readonly before?: T;
}

/** A file, and the files of a folder that follow it. */
class Family<T> {
  readonly #places: { readonly file: string; readonly folder: string; readonly suffix: string };
  readonly #parse: (path: string, content: Buffer) => T;
  #files = new Map<string, WholeFile<T>>();

  constructor(file: string, folder: string, suffix: string, parse: (path: string, content: Buffer) => T) {
    this.#places = { file, folder, suffix };
    this.#parse = parse;
  }

  read(passed = new Set<string>()): Source<T>[] {
    const folder = listFolder(this.#places.folder, this.#places.suffix, passed);
    const paths = [this.#places.file, ...(Array.isArray(folder) ? folder : [])];
    const files = paths.map(
      (path) => this.#files.get(path) ?? new WholeFile(path, (content) => this.#parse(path, content)),
    );
    this.#files = new Map(files.map((file) => [file.path, file]));
    const sources = files.map((file) => ({ path: file.path, reading: file.read(passed), before: file.lastValue }));
    return Array.isArray(folder) ? sources : [...sources, folder];
  }

  readWith(path: string, content: Buffer): Source<T>[] {
    const { file, folder } = this.#places;
    if (path !== file && dirname(path) !== folder) return this.read();
    const draft: Source<T> = {
      path,
      reading: { kind: "loaded", value: this.#parse(path, content), isReadableByOthers: false },
    };
    const order = (source: Source<T>): string => (source.path === file ? "" : source.path);
    return [...this.read().filter((source) => source.path !== path), draft].sort((a, b) =>
      order(a) < order(b) ? -1 : 1,
    );
  }
}

/** The policy as it stands on disk. Every call looks at the files, and only those that changed are parsed again. */
export class PolicyFiles {
  readonly #access = new Family(
    POLICY_FILE,
    ACCESS_FOLDER,
    ".access",
    (path, content): AccessFile => ({ ...parseAccessFile(path, content), content }),
  );
  /** These share macros and DEFAULT, so they are parsed together. */
  readonly #conf = new Family(CONF_FILE, CONF_FOLDER, ".conf", (_, content) => content);
  readonly #onChange: (policy: InstalledPolicy) => void;
  #last: { readonly sources: readonly Source<unknown>[]; readonly policy: InstalledPolicy } | undefined;
  readonly #stillness = new Stillness();
  #writerSeenAt: number | undefined;
  /** Loaded once a file of that dialect exists. */
  #confParser: ConfParser | undefined;

  constructor(onChange: (policy: InstalledPolicy) => void = () => {}) {
    this.#onChange = onChange;
  }

  /** Gives a writer a moment to finish. The older text is no stand-in: it may hold a right since taken away. */
  async current(): Promise<InstalledPolicy> {
    for (;;) {
      if (this.#stillness.isAsRead() && this.#last) return this.#last.policy;
      const passed = new Set<string>();
      const [access, conf] = [this.#access.read(passed), this.#conf.read(passed)];
      if (!this.#confParser && conf.some(({ reading }) => reading.kind !== "missing")) {
        this.#confParser = await loadConfParser();
        continue;
      }
      const sources = [...access, ...conf];
      const isBeingWritten = sources.some(({ reading }) => reading.kind === "being written");
      this.#writerSeenAt = isBeingWritten ? (this.#writerSeenAt ?? performance.now()) : undefined;
      if (this.#writerSeenAt !== undefined && performance.now() - this.#writerSeenAt <= WAIT_FOR_WRITER_MS) {
        await sleep(5);
        continue;
      }
      if (this.#last && areSame(sources, this.#last.sources)) {
        // A file in any other state can become usable with no change to it, as when its writer closes it.
        if (sources.every(({ reading }) => reading.kind === "loaded" || reading.kind === "missing"))
          this.#stillness.noteReading([...passed, ACCESS_FOLDER, CONF_FOLDER, ...sources.map(({ path }) => path)]);
        return this.#last.policy;
      }
      const files = sources.filter(({ reading }) => reading.kind !== "missing").map(({ path }) => path);
      const parsed = policyOf(access, conf, this.#confParser);
      let names: Promise<string> | undefined;
      const trustedNames = (): Promise<string> => {
        names ??= trustedNamesIn(parsed, access, conf);
        return names;
      };
      const policy = { ...parsed, files, isBeingWritten, trustedNames };
      this.#last = { sources, policy };
      this.#onChange(policy);
      return policy;
    }
  }

  /** The policy as it would be if one of its files held this. */
  async withDraft(path: string, content: Buffer): Promise<Policy> {
    return policyOf(this.#access.readWith(path, content), this.#conf.readWith(path, content), await loadConfParser());
  }
}

/** Without its parser op.conf is like any file that cannot be used: the log says why, and op.access goes on working. */
async function loadConfParser(): Promise<ConfParser> {
  try {
    return (await confDialect()).parseConfFiles;
  } catch (error) {
    const message = `not used: ${messageOf(error)}`;
    return (texts) => ({ ...NOTHING, problems: texts.map(({ path }) => ({ severity: "error", file: path, message })) });
  }
}

/** A file that cannot be used may hold any name. */
async function trustedNamesIn(
  policy: Policy,
  access: readonly Source<AccessFile>[],
  conf: readonly Source<Buffer>[],
): Promise<string> {
  const { trustedNamesOf } = await writtenNames();
  const latest = <T>({ reading, before }: Source<T>): T | undefined =>
    reading.kind === "missing" ? undefined : before;
  const texts = [
    ...access.map((source) => ({ path: source.path, content: latest(source)?.content, flavour: "basic" })),
    ...conf.map((source) => ({ path: source.path, content: latest(source), flavour: "extended" })),
  ].filter((text): text is PolicyText => text.content !== undefined);
  const lost = [...access, ...conf].find(({ reading }) => reading.kind !== "loaded" && reading.kind !== "missing");
  const doubt = lost && `${lost.path} ${lost.reading.kind === "untrusted" ? "cannot be used" : "is being written"}`;
  return JSON.stringify(trustedNamesOf(policy, texts, doubt));
}

// A file that cannot be used still holds its mnemonics, or a repeat of one in another file would come alive.
function policyOf(
  access: readonly Source<ParsedFile>[],
  conf: readonly Source<Buffer>[],
  confParser?: ConfParser,
): Policy {
  const parsed = access.map(({ reading, before }) => {
    if (reading.kind === "loaded") return reading.value;
    return { ...NOTHING, definitions: reading.kind === "missing" ? [] : (before?.definitions ?? []) };
  });
  return combine([
    { ...NOTHING, problems: [...access, ...conf].flatMap(problemsOf) },
    ...parsed,
    parseConf(conf, confParser),
  ]);
}

/** Any of these files can restrict the entries of the others, so losing one switches them all off. */
function parseConf(sources: readonly Source<Buffer>[], parser?: ConfParser): ParsedFile {
  const texts = sources.flatMap(({ path, reading, before }) => {
    const content = reading.kind === "loaded" ? reading.value : reading.kind === "missing" ? undefined : before;
    return content ? { path, content } : [];
  });
  const parsed = parser && texts.length > 0 ? parser(texts) : NOTHING;
  const lost = sources.find(({ reading }) => reading.kind === "being written" || reading.kind === "untrusted");
  if (!lost) return parsed;
  const problem: Problem = {
    severity: "error",
    file: lost.path,
    message: "until it can be used, every op.conf entry is off",
  };
  return { rules: [], definitions: parsed.definitions, problems: [problem] };
}

function problemsOf({ path: file, reading }: Source<unknown>): Problem[] {
  switch (reading.kind) {
    case "missing":
      return [];
    case "untrusted":
      return [reading.problem];
    case "being written":
      return [{ severity: "error", file, message: "not used: a program has it open for writing", mend: "close it" }];
    case "loaded":
      return reading.isReadableByOthers
        ? [{ severity: "warning", file, message: "others than root can read it", mend: "chmod 600" }]
        : [];
  }
}

/** The paths in byte order, leaving out editors' hidden drafts; or why the folder is not used. */
function listFolder(path: string, suffix: string, passed: Set<string>): string[] | Source<never> {
  const folder = examine(path, passed);
  if (folder.kind === "missing") return [];
  if (folder.kind === "untrusted") return { path, reading: folder };
  try {
    const names = readdirSync(folder.realPath).filter((name) => name.endsWith(suffix) && !name.startsWith("."));
    return names.sort().map((name) => `${path}/${name}`);
  } catch (error) {
    return { path, reading: unreadable(path, error) };
  }
}

// Not inline: a closure in `current` that held the last policy would keep every earlier one in memory.
function areSame(sources: readonly Source<unknown>[], others: readonly Source<unknown>[]): boolean {
  return sources.length === others.length && sources.every((one, index) => isSame(one, others[index]));
}

function isSame({ path, reading }: Source<unknown>, other: Source<unknown> | undefined): boolean {
  if (other?.path !== path || other.reading.kind !== reading.kind) return false;
  return reading.kind === "loaded"
    ? reading === other.reading
    : JSON.stringify(reading) === JSON.stringify(other.reading);
}
