import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { Daemon } from "../host/daemon.ts";

const OWN_FOLDERS = ["/etc", "/run/opd", "/run/systemd/userdb", "/var/lib/opd"];
const ENTER = `
  echo "$1" >/proc/sys/kernel/hostname
  for folder in ${OWN_FOLDERS.join(" ")}; do mount --bind "/run/guide/$1$folder" $folder; done
  shift
  exec "$@"`;

/**
 * A host that a guide's prompt names. It has its own name, daemon and state, and a copy of /etc. It shares the
 * throwaway host's other files and its network. With no name it is the throwaway host itself.
 */
export class GuideHost {
  /** What to put before a command to run it there. */
  readonly through: string[] = [];
  readonly #daemon = new Daemon();

  constructor(name?: string) {
    if (!name) return;
    for (const folder of OWN_FOLDERS) {
      mkdirSync(folder, { recursive: true });
      mkdirSync(`/run/guide/${name}${folder}`, { recursive: true });
    }
    execFileSync("cp", ["-a", "/etc", `/run/guide/${name}`]);
    this.through = ["unshare", "--mount", "--uts", "sh", "-ec", ENTER, "sh", name];
  }

  /** Stops the daemon first if it runs. */
  startDaemon(): Promise<void> {
    return this.#daemon.start({ through: this.through }, { through: this.through });
  }
}
