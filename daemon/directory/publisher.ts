import { execFile } from "node:child_process";
import { chmodSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { codeOf, messageOf } from "../system/errors.ts";
import { replaceFile } from "../system/files/replace.ts";
import type { Settings } from "../system/settings.ts";
import { ExportFolder } from "../wire/export-folder.ts";
import type { GashFiles } from "./formats/gash-writers/files.ts";
import { loadShadow, usesGash } from "./gash/files.ts";
import { LatestFiles } from "./gash/latest-files.ts";
import { groupFiles } from "./groups/group-files.ts";
import { type Db, revisionOf } from "./store/engine.ts";
import type { Store } from "./store/store.ts";
import { nowInSeconds } from "./store/time.ts";

const RETRY_MS = 30_000;
const COMMAND_MS = 600_000;
/** A timer does not notice the clock being set. */
const LONGEST_SLEEP_MS = 600_000;

/** Keeps the published files current, and runs the site's command when they have changed. No change waits for it. */
export class Publisher {
  readonly #store: Store;
  readonly #settings: Settings;
  readonly #complain: (text: string) => void;
  readonly #gashFiles = new LatestFiles();
  #lastShadow: { readonly generated: GashFiles; readonly files: { shadow?: string } } | undefined;
  #isRunning = false;
  #isDue = false;
  /** True at first, since the last process may have died between the files and the command. */
  #owesCommand = true;
  /** So that what stays wrong is logged once, not after each change. */
  #complaints: readonly string[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(store: Store, settings: Settings, complain: (text: string) => void) {
    this.#store = store;
    this.#settings = settings;
    this.#complain = complain;
  }

  wake(): void {
    const { folder } = this.#settings.publish;
    this.#isDue = true;
    if (folder && !this.#isRunning) void this.#run(folder);
  }

  async #run(folder: string): Promise<void> {
    this.#isRunning = true;
    clearTimeout(this.#timer);
    let wakeAt = 0;
    while (this.#isDue) {
      this.#isDue = false;
      try {
        wakeAt = await (await this.#store.local()).read((db) => this.#write(db, folder));
        // The group files go out even if gash's cannot be written.
        await this.#writeGashFiles(folder).finally(() => this.#distribute(folder));
      } catch (error) {
        const mend = codeOf(error) === "EACCES" || codeOf(error) === "EROFS" ? "; let the account opd write there" : "";
        this.#complain(
          `publishing to ${folder} failed, and will be tried again: ${messageOf(error).slice(0, 2000)}${mend}`,
        );
        wakeAt = Date.now() + RETRY_MS;
      }
    }
    this.#isRunning = false;
    this.#timer = setTimeout(() => this.wake(), Math.min(LONGEST_SLEEP_MS, wakeAt - Date.now()));
  }

  /** Gives the time at which the files will be out of date with no change made. */
  async #write(db: Db, folder: string): Promise<number> {
    const now = nowInSeconds();
    const { directory, publish } = this.#settings;
    const places = [
      [folder, directory.scope] as const,
      ...publish.scopes.map((scope) => [join(folder, scope), scope] as const),
    ];
    for (const [place, scope] of places) {
      if (mkdirSync(place, { recursive: true })) chmodSync(place, 0o755);
      const files = await groupFiles(db, scope, now);
      for (const name of ["group", "group.all"] as const) {
        if (replaceFile(join(place, name), files[name], 0o644)) this.#owesCommand = true;
      }
    }
    const next = await db
      .selectFrom("cps")
      .select("until")
      .where("until", ">", now)
      .orderBy("until")
      .limit(1)
      .executeTakeFirst();
    return (next?.until ?? Number.POSITIVE_INFINITY) * 1000;
  }

  async #writeGashFiles(path: string): Promise<void> {
    const folder = new ExportFolder(path);
    const local = await this.#store.local();
    const generated = await local.read(async (db) =>
      folder.isInUse || (await usesGash(db)) ? this.#gashFiles.load(db, this.#settings) : undefined,
    );
    if (!generated) return;
    // Without the authority the last shadow file stays, and the rest is still brought up to date.
    const [shadow] = await Promise.allSettled([this.#shadow(generated)]);
    const files: Record<string, string | undefined> = {
      ...generated.files,
      ...(shadow.status === "fulfilled" ? shadow.value : { shadow: undefined }),
    };
    const foreign = folder.foreign(Object.keys(files));
    for (const name of foreign) delete files[name];
    const complaints = [
      ...generated.notes,
      ...foreign.map((name) => `${name} is not published, since opd did not write the one that is there; move it away`),
    ];
    for (const text of complaints)
      if (!this.#complaints.includes(text)) this.#complain(`publishing to ${path}: ${text}`);
    this.#complaints = complaints;

    const owed = this.#owesCommand;
    // A failure may come after some files have changed.
    this.#owesCommand = true;
    const { written, removed } = folder.update(files);
    this.#owesCommand = owed || written.length + removed.length > 0;
    if (shadow.status === "rejected") throw shadow.reason;
  }

  /** It changes only with the other files, and asking costs a connection to the site's database. */
  async #shadow(generated: GashFiles): Promise<{ shadow?: string }> {
    if (this.#lastShadow?.generated !== generated) {
      const { revision } = await this.#store.state();
      const files = await (await this.#store.authority()).read(async (db) => {
        if ((await revisionOf(db)) < revision) throw new Error("the server that has the hashes is behind this host");
        return loadShadow(db, this.#settings);
      });
      this.#lastShadow = { generated, files };
    }
    return this.#lastShadow.files;
  }

  async #distribute(folder: string): Promise<void> {
    const [program, ...args] = this.#settings.publish.command;
    if (program && this.#owesCommand) {
      await promisify(execFile)(program, args, {
        cwd: folder,
        env: { ...process.env, SYSTEMD_BYPASS_USERDB: undefined },
        timeout: COMMAND_MS,
        killSignal: "SIGKILL",
        maxBuffer: 64 << 20,
      });
    }
    this.#owesCommand = false;
  }
}
