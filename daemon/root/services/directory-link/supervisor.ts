import { type ChildProcess, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { native } from "../../../../native/addon.ts";
import type { User } from "../../../../policy/identity.ts";
import { messageOf } from "../../../system/errors.ts";
import { DIRECTORY_SOCKET, STORE_FILE } from "../../../system/paths.ts";
import { builtFile } from "../../../system/programs.ts";
import type { Settings } from "../../../system/settings.ts";
import { adoptStore, directoryAccount, prepareStateFolder } from "../../../system/state-folder.ts";
import { STORE_VERSION } from "../../../system/store-version.ts";
import type { DirectoryState } from "../../../wire/protocol.ts";
import { bindSocket } from "../../connection/listener.ts";
import type { GroupCache } from "../../host/cache/cache.ts";
import type { PolicyFiles } from "../../host/policy-files.ts";
import { SYSTEMD_RUNS_DIRECTORY } from "../../host/systemd.ts";
import { type AuditLog, Severity } from "../log/log.ts";
import { isDemandedWithin, slumber } from "./demand.ts";
import { DirectoryLink } from "./link.ts";

const PROGRAM = builtFile("daemon/directory/bundle.js");
const LONGEST_PAUSE_MS = 5000;
const LOOK_AT_POLICY_MS = 500;
const LOOK_AT_STORE_MS = 2000;
const SLOW_START_MS = 5000;
const STARTING = { error: "the directory is starting" };

/** What the last directory process left: the store's revision, if there is a store, and the time of its next duty. */
interface Rest {
  readonly revision?: number;
  readonly until?: number;
}

/** Runs the directory process when it is needed, without root. Its socket stays open, so requests wait out a start. */
export class DirectorySupervisor {
  state: DirectoryState = STARTING;
  readonly #settings: Settings;
  readonly #log: AuditLog;
  readonly #cache: GroupCache;
  readonly #listener = SYSTEMD_RUNS_DIRECTORY ? undefined : bindSocket(DIRECTORY_SOCKET, 0o600);
  #child: ChildProcess | undefined;
  #control: { readonly link: DirectoryLink; names?: string } | undefined;
  #pauseMs = 0;
  #isPausing = false;

  constructor(settings: Settings, log: AuditLog, cache: GroupCache) {
    this.#settings = settings;
    this.#log = log;
    this.#cache = cache;
  }

  async start(): Promise<void> {
    const isReady = await directoryAccount()
      .then((account) => {
        adoptStore(account);
        prepareStateFolder(account);
        return true;
      })
      .catch(() => false); // `ensureRunning` says why
    // Only the directory can tell whether a store needs migrating, or has mail waiting.
    const { directory, publish } = this.#settings;
    const isUnused = isReady && !directory.database && !publish.folder && !existsSync(STORE_FILE);
    void this.#keepConfigured(isUnused ? {} : undefined);
    if (!isUnused) await this.#tryStart();
  }

  /** In a site, the other hosts must hear of a trusted name whether or not anyone calls op here. */
  async keepTelling(policy: PolicyFiles): Promise<void> {
    for (; this.#settings.directory.database; await sleep(LOOK_AT_POLICY_MS)) {
      const names = await policy
        .current()
        .then((current) => current.trustedNames())
        .catch(() => JSON.stringify({ mentions: [], doubt: "its policy cannot be read" }));
      if (!this.#control || this.#control.names === names) continue;
      this.#control.link.send({ kind: "trusted names", names });
      this.#control.names = names;
    }
  }

  /** Throws if it cannot run. Each request asks, so an account made later needs no restart. */
  async ensureRunning(): Promise<void> {
    if (this.#child || this.#isPausing) return;
    const account = await directoryAccount();
    if (!this.#child && !SYSTEMD_RUNS_DIRECTORY) this.#spawn(account);
  }

  async #tryStart(): Promise<void> {
    try {
      await this.ensureRunning();
    } catch (error) {
      const why = messageOf(error);
      if (!("error" in this.state && this.state.error === why)) this.#log.note(Severity.warning, why);
      this.state = { error: why };
    }
  }

  #forgetChild(): void {
    this.#child?.removeAllListeners().on("error", () => {});
    this.#child = undefined;
  }

  #restart(why: string, wasHealthy: boolean): void {
    this.#forgetChild();
    this.state = { error: `the directory ${why}, and is being started again` };
    this.#log.note(Severity.error, this.state.error);
    if (wasHealthy) this.#pauseMs = 0;
    void this.#keepTrying();
  }

  /** With no request to prompt it, since a site is followed and mail is sent only while the directory runs. */
  async #keepTrying(): Promise<void> {
    while (!this.#child && !SYSTEMD_RUNS_DIRECTORY) {
      this.#isPausing = true;
      await sleep(this.#pauseMs);
      this.#isPausing = false;
      this.#pauseMs = Math.min(LONGEST_PAUSE_MS, 2 * this.#pauseMs + 25);
      await this.#tryStart();
    }
  }

  #spawn(account: User): void {
    prepareStateFolder(account);
    // The child inherits this thread's keyring, which may be that of the shell that started the daemon.
    native.leaveSessionKeyring();
    const began = performance.now();
    this.#child = spawn(process.execPath, [PROGRAM, "opd-directory"], {
      uid: account.uid,
      gid: account.gid,
      cwd: "/",
      env: { PATH: "/usr/local/bin:/usr/bin:/bin" },
      detached: true,
      stdio: ["ignore", "ignore", "pipe", this.#listener],
    });
    this.#child.stderr?.on("data", (text) => this.#log.note(Severity.error, `directory: ${text}`));
    const restart = (why: string): void => this.#restart(why, performance.now() - began > 1000);
    this.#child.on("error", (error) => restart(`could not be run as its account (${error.message})`));
    this.#child.on("exit", (status, signal) => restart(`ended with ${signal ?? `status ${status}`}`));
  }

  async #keepConfigured(rest: Rest | undefined): Promise<void> {
    for (; ; rest = await this.#attend()) {
      if (!rest) continue;
      slumber.isAsleep = true;
      const resting = { revision: rest.revision ?? 0, pid: null, isResting: true } as const;
      this.state = resting;
      await this.#untilNeeded(rest);
      // Waking is no fault, and a monitor should hear of it only if it lasts.
      void sleep(SLOW_START_MS).then(() => {
        if (this.state === resting) this.state = STARTING;
      });
      void this.#tryStart().then(() => this.#keepTrying());
    }
  }

  /** A restore changes the store from another process, and one that cannot be read is the directory's to report. */
  async #untilNeeded({ revision, until = Number.POSITIVE_INFINITY }: Rest): Promise<void> {
    const isAsLeft = (): Promise<boolean> =>
      this.#cache.read((store) => store.revision() === revision).catch(() => false);
    while (!this.#child && Date.now() < until && (await isAsLeft())) {
      if (await isDemandedWithin(Math.min(LOOK_AT_STORE_MS, until - Date.now()))) return;
    }
  }

  /** Gives one directory process the settings, which it may not read itself, and logs for it until it ends. */
  async #attend(): Promise<Rest | undefined> {
    const link = await DirectoryLink.open();
    slumber.isAsleep = false;
    link?.send({ kind: "configure", settings: this.#settings, storeVersion: STORE_VERSION });
    this.#control = link && { link };
    let message = await link?.receive();
    for (; message && message.kind !== "resting"; message = await link?.receive()) {
      if (message.kind === "state") this.state = message.state;
      if (message.kind === "note") this.#log.note(Severity[message.severity], `directory: ${message.text}`);
    }
    this.#control = undefined;
    link?.close();
    if (message) {
      // It has let go of the socket and the store, so the next one need not wait for its end.
      if (this.#child?.pid === message.pid) this.#forgetChild();
      return message;
    }
    if (!("error" in this.state)) this.state = { error: "the directory has stopped, and is being started again" };
    await sleep(link ? 10 : 250);
    return undefined;
  }
}
