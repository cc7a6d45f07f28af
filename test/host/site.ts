import { appendFileSync, mkdirSync, rmSync } from "node:fs";
import type * as Wire from "../../daemon/wire/call.ts";
import type { DatabaseState, Status } from "../../daemon/wire/protocol.ts";
import { writeFile } from "./files.ts";
import { isAlive } from "./processes.ts";
import { type Options, type Outcome, type Running, run, start } from "./run.ts";
import { until } from "./until.ts";

const wire: typeof Wire = await import(new URL("../../dist/daemon/wire/call.js", import.meta.url).href);

const FURNISH = `
  echo "\${1##*/}" >/proc/sys/kernel/hostname
  mount --bind "$1/run" /run/opd
  mount --bind "$1/userdb" /run/systemd/userdb
  mount --bind "$1/state" /var/lib/opd
  mount --bind "$1/opd.toml" /etc/opd.toml
  shift
  exec "$@"`;

/**
 * One more host of a site: a real daemon with its own name, settings, sockets and state. It shares the throwaway
 * host's accounts, policy, syslog, network and process ids. The account opd must exist: see `resetAccounts`.
 */
export class SiteHost {
  readonly name: string;
  readonly socket: string;
  /** Its /var/lib/opd/groups.db, as seen from outside. */
  readonly store: string;
  readonly #folder: string;
  #running: Running | undefined;

  /** Forgets whatever an earlier host of this name had. */
  constructor(name: string, settings: string) {
    this.name = name;
    this.#folder = `/run/site/${name}`;
    this.socket = `${this.#folder}/run/opd.sock`;
    this.store = `${this.#folder}/state/groups.db`;
    rmSync(this.#folder, { recursive: true, force: true });
    for (const part of ["run", "userdb", "state"]) mkdirSync(`${this.#folder}/${part}`, { recursive: true });
    this.configure(settings);
  }

  get pid(): number {
    if (!this.#running) throw new Error(`${this.name} is not running`);
    return this.#running.pid;
  }

  get stderr(): string {
    return this.#running?.output.stderr ?? "";
  }

  /** For the next start, and for commands that are run while it is stopped. */
  configure(settings: string): void {
    writeFile(`${this.#folder}/opd.toml`, settings, 0o600);
  }

  /** Starts it, after stopping it if need be, and waits until its directory has reported. The cache may be empty still. */
  async start(): Promise<void> {
    await this.stop();
    const running = start("root", ["opd", "serve"], { cwd: "/", through: this.#furnished() });
    this.#running = running;
    let last: unknown;
    await until(
      () => `${this.name} to answer: ${JSON.stringify(last)} ${running.output.stderr}`,
      async () => {
        if (!isAlive(running.pid)) throw new Error(`opd serve ended on ${this.name}: ${running.output.stderr}`);
        const directory = (await this.status().catch(() => undefined))?.directory;
        last = directory;
        return directory && "revision" in directory;
      },
    );
  }

  /** Waits until the directory, too, has let go of the store. */
  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    const running = this.#running;
    if (!running) return;
    const directory = (await this.status().catch(() => undefined))?.directory;
    const pids = [running.pid, ...(directory && "pid" in directory ? [directory.pid] : [])];
    this.#running = undefined;
    running.process.kill(signal);
    await until(`${this.name} to end`, () => !pids.some(isAlive));
  }

  /** Asks its directory as root, from this process. */
  readonly call: typeof Wire.callDirectory = (operation, input, options) =>
    wire.callDirectory(operation, input, { ...options, socket: this.socket });

  status(): Promise<Status> {
    return wire.call({ kind: "status" }, { socket: this.socket }) as Promise<Status>;
  }

  /** What `opd status` says of the database. */
  async database(): Promise<DatabaseState | undefined> {
    const { directory } = await this.status();
    return directory && "revision" in directory ? directory.database : undefined;
  }

  /** Runs a command on this host, whether or not its daemon is running. */
  run(user: string | number, argv: string[], options: Options & { input?: string } = {}): Promise<Outcome> {
    const through = this.#running
      ? ["nsenter", `--target=${this.pid}`, "--mount", "--uts", "env", `--chdir=${options.cwd ?? "/tmp"}`]
      : this.#furnished();
    return run(user, argv, { ...options, through });
  }

  #furnished(): string[] {
    for (const place of ["/run/opd", "/run/systemd/userdb", "/var/lib/opd"]) mkdirSync(place, { recursive: true });
    appendFileSync("/etc/opd.toml", "", { mode: 0o600 });
    return ["unshare", "--mount", "--uts", "sh", "-ec", FURNISH, "sh", this.#folder];
  }
}
