import { copyFileSync, existsSync } from "node:fs";
import { writeFile } from "../host/files.ts";
import { start } from "../host/run.ts";
import { until } from "../host/until.ts";

const S6_SOCKET = "/run/s6-sudo.sock";

export const opCall = (mnemonic: string) => ["/run/project/dist/bin/op", mnemonic];

/** The two ways for alice to run /usr/bin/true in a group. */
export const chgrpshCall = (group: string) => ["/run/project/dist/bin/chgrpsh", `+${group}`, "/usr/bin/true"];
export const SG = ["/usr/bin/sg", "lab", "-c", "/usr/bin/true"];

/** Each tool's way for olive to run /usr/bin/true as root. */
export const CALLS = {
  op: opCall("nothing"),
  "opd-sudo": ["/run/project/dist/bin/opd-sudo", "-n", "true"],
  "s6-sudo": ["/usr/bin/s6-sudo", S6_SOCKET],
  doas: ["/usr/bin/doas", "-n", "/usr/bin/true"],
  sudo: ["/usr/bin/sudo", "-n", "/usr/bin/true"],
};

/** Gives each of the other tools one rule, and leaves the rest as Debian ships it. */
export async function setUpPeers(user = "olive"): Promise<void> {
  writeFile("/etc/sudoers.d/bench", `${user} ALL = (root) NOPASSWD: /usr/bin/true\n`, 0o440);
  writeFile("/etc/doas.conf", `permit nopass ${user} as root cmd /usr/bin/true\n`, 0o600);
  copyFileSync("systemd/pam.d/op", "/etc/pam.d/op"); // so that op makes the account check that sudo does
  if (existsSync(S6_SOCKET)) return;
  start("root", ["s6-ipcserver", "-a", "0666", S6_SOCKET, "s6-sudod", "/usr/bin/true"]);
  await until("s6-ipcserver", () => existsSync(S6_SOCKET));
}
