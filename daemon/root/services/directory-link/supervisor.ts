import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { native } from "../../../../native/addon.ts";
import type { User } from "../../../../policy/identity.ts";
import { messageOf } from "../../../system/errors.ts";
import { DIRECTORY_SOCKET } from "../../../system/paths.ts";
import { builtFile } from "../../../system/programs.ts";
import type { Settings } from "../../../system/settings.ts";
import { adoptStore, directoryAccount, prepareStateFolder } from "../../../system/state-folder.ts";
import type { DirectoryState } from "../../../wire/protocol.ts";
import { bindSocket } from "../../connection/listener.ts";
import type { PolicyFiles } from "../../host/policy-files.ts";
import { SYSTEMD_RUNS_DIRECTORY } from "../../host/systemd.ts";
import { type AuditLog, Severity } from "../log/log.ts";
import { DirectoryLink } from "./link.ts";

const PROGRAM = builtFile("daemon/directory/bundle.js");
const LONGEST_PAUSE_MS = 5000;
const LOOK_AT_POLICY_MS = 500;

/** Keeps the directory process running, without root. The daemon holds its socket, so requests wait out a restart. */
export class DirectorySupervisor {
  state: DirectoryState = { error: "the directory is starting" };
  readonly #settings: Settings;
  readonly #log: AuditLog;
  readonly #listener = SYSTEMD_RUNS_DIRECTORY ? undefined : bindSocket(DIRECTORY_SOCKET, 0o600);
  #child: ChildProcess | undefined;
  #control: { readonly link: DirectoryLink; names?: string } | undefined;
  #pauseMs = 0;
  #isPausing = false;

  constructor(settings: Settings, log: AuditLog) {
    this.#settings = settings;
    this.#log = log;
  }

  async start(): Promise<void> {
    await directoryAccount()
      .then(adoptStore)
      .catch(() => {}); // `ensureRunning` says why
    void this.#keepConfigured();
    await this.#tryStart();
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

  /** It goes on trying, since a site's cache follows the database only while the directory runs. */
  async #restart(why: string, wasHealthy: boolean): Promise<void> {
    this.#child?.removeAllListeners().on("error", () => {});
    this.#child = undefined;
    this.state = { error: `the directory ${why}, and is being started again` };
    this.#log.note(Severity.error, this.state.error);
    if (wasHealthy) this.#pauseMs = 0;
    do {
      this.#isPausing = true;
      await sleep(this.#pauseMs);
      this.#isPausing = false;
      this.#pauseMs = Math.min(LONGEST_PAUSE_MS, 2 * this.#pauseMs + 25);
      await this.#tryStart();
    } while (!this.#child);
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
    const restart = (why: string): void => void this.#restart(why, performance.now() - began > 1000);
    this.#child.on("error", (error) => restart(`could not be run as its account (${error.message})`));
    this.#child.on("exit", (status, signal) => restart(`ended with ${signal ?? `status ${status}`}`));
  }

  /** Gives each new directory process the settings, which it may not read itself, and logs for it. */
  async #keepConfigured(): Promise<void> {
    for (;;) {
      const link = await DirectoryLink.open();
      link?.send({ kind: "configure", settings: this.#settings });
      this.#control = link && { link };
      for (let message = await link?.receive(); message; message = await link?.receive()) {
        if (message.kind === "state") this.state = message.state;
        if (message.kind === "note") this.#log.note(Severity[message.severity], `directory: ${message.text}`);
      }
      this.#control = undefined;
      link?.close();
      if (!("error" in this.state)) this.state = { error: "the directory has stopped, and is being started again" };
      await sleep(link ? 10 : 250);
    }
  }
}
