import { execFile } from "node:child_process";
import { chmodSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { codeOf, messageOf } from "../system/errors.ts";
import { type Parts, replaceFile } from "../system/files/replace.ts";
import type { Settings } from "../system/settings.ts";
import { ExportFolder } from "../wire/export-folder.ts";
import { usesGash } from "./gash/files.ts";
import { InPlace } from "./publishing/in-place.ts";
import { LatestFiles } from "./publishing/latest-files.ts";
import type { Store } from "./store/store.ts";

const RETRY_MS = 30_000;
const COMMAND_MS = 600_000;
/** A timer does not notice the clock being set. */
const LONGEST_SLEEP_MS = 600_000;

/** Keeps the published files current, and runs the site's command when they have changed. No change waits for it. */
export class Publisher {
  readonly #store: Store;
  readonly #settings: Settings;
  readonly #complain: (text: string) => void;
  readonly #latest: LatestFiles;
  readonly #inPlace = new InPlace();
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
    this.#latest = new LatestFiles(store, settings);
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
        await this.#writeGroupFiles(folder);
        // The group files go out even if gash's cannot be written.
        await this.#writeGashFiles(folder).finally(() => this.#distribute(folder));
        wakeAt = this.#latest.until * 1000;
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

  async #writeGroupFiles(folder: string): Promise<void> {
    const { directory, publish } = this.#settings;
    const places = [
      [folder, directory.scope] as const,
      ...publish.scopes.map((scope) => [join(folder, scope), scope] as const),
    ];
    for (const [place, scope] of places) {
      if (mkdirSync(place, { recursive: true })) chmodSync(place, 0o755);
      const files = await this.#latest.groups(scope);
      for (const name of ["group", "group.all"] as const) {
        const path = join(place, name);
        if (this.#inPlace.holds(path, files[name])) continue;
        if (replaceFile(path, files[name], 0o644)) this.#owesCommand = true;
        this.#inPlace.note(path, files[name]);
      }
    }
  }

  async #writeGashFiles(path: string): Promise<void> {
    const folder = new ExportFolder(path);
    const local = await this.#store.local();
    if (!folder.isInUse && !(await local.read(usesGash))) return;
    // Without the authority the last shadow file stays, and the rest is still brought up to date.
    const { shadow, ...generated } = await this.#latest.gash();
    const files: Record<string, Parts | undefined> = {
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

    const due = new Map<string, Parts>();
    for (const [name, text] of Object.entries(files)) {
      if (text === undefined || this.#inPlace.holds(join(path, name), text)) files[name] = undefined;
      else due.set(name, text);
    }
    const owed = this.#owesCommand;
    // A failure may come after some files have changed.
    this.#owesCommand = true;
    const { written, removed } = folder.update(files);
    for (const [name, text] of due) this.#inPlace.note(join(path, name), text);
    this.#owesCommand = owed || written.length + removed.length > 0;
    if (shadow.status === "rejected") throw shadow.reason;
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
