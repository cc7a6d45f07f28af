// What `opd doctor` looks at. Each examination changes nothing, and gives what it found wrong.
import { closeSync, lstatSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { native } from "../../../native/addon.ts";
import { describeProblem } from "../../../policy/text/problem.ts";
import { POLICY_FILE, PolicyFiles } from "../../root/host/policy-files.ts";
import { messageOf } from "../../system/errors.ts";
import { GROUP_ALL } from "../../system/group-all.ts";
import { STATE_FOLDER, STORE_FILE } from "../../system/paths.ts";
import { readSettings } from "../../system/settings.ts";
import { directoryAccount } from "../../system/state-folder.ts";
import { VERSION } from "../../system/version.ts";
import { daemonStatus } from "../daemon-status.ts";
import { examineGroupAll } from "../review/group-all.ts";
import { examineCapabilities } from "./capabilities.ts";
import type { Finding } from "./finding.ts";
import { whyGroupsAreHidden, whyListsMayBeTooLong } from "./name-service.ts";
import { passedEndOfLife } from "./node-support.ts";
import { examinePam } from "./pam-file.ts";
import { PACKAGE, whyProgramIsUnsafe } from "./program-files.ts";
import { firstOnPath, pathsThatHide } from "./search-path.ts";
import { SUDO_CLIENT, SUDO_LINKS, stateOf } from "./sudo-links.ts";

/** An examination may also throw: the error's message then holds the cause and the mend. */
export const EXAMINATIONS: Readonly<Record<string, () => Promise<readonly Finding[]>>> = {
  async "program files"() {
    const unsafe = whyProgramIsUnsafe();
    return unsafe ? [{ severity: "error", ...unsafe }] : [];
  },

  async Node() {
    const end = passedEndOfLife(process.versions.node, new Date());
    if (!end) return [];
    const mend = process.execPath.startsWith(`${PACKAGE}/`)
      ? "install a newer package of opd"
      : "install a supported Node, install opd again with it, and run opd setup";
    return [warning(`Node ${process.versions.node} runs as root, and its security support ended on ${end}`, mend)];
  },

  async settings() {
    await readSettings();
    return [];
  },

  async policy() {
    const { files, problems } = await new PolicyFiles().current();
    if (files.length === 0)
      return [warning(`there is no ${POLICY_FILE}, so op refuses everything`, "opd setup creates one")];
    const inEntries = problems.filter(({ at, severity }) => at && severity === "error").length;
    return [
      ...problems
        .filter(({ at }) => !at)
        .map((problem) => ({
          severity: problem.severity,
          message: describeProblem(problem).replace(/ (error|warning):/, ""),
        })),
      ...(inEntries > 0 ? [error("some entries are off because of errors", "opd check shows them")] : []),
    ];
  },

  async account() {
    const { uid } = await directoryAccount();
    return [STATE_FOLDER, STORE_FILE, `${STORE_FILE}-wal`, `${STORE_FILE}-shm`].flatMap((path) => {
      const stats = lstatSync(path, { throwIfNoEntry: false });
      if (stats && stats.uid !== uid) return error(`the account opd does not own ${path}`, `chown opd: ${path}`);
      return stats && stats.mode & 0o022 ? error(`others can write ${path}`, `chmod go-rwx ${path}`) : [];
    });
  },

  async PAM() {
    return examinePam();
  },

  capabilities: examineCapabilities,

  async daemon() {
    const { version, directory, log } = await daemonStatus();
    return [
      ...(version === VERSION
        ? []
        : [warning(`version ${version} is running, and ${VERSION} is installed`, "systemctl restart opd")]),
      ...(directory && "error" in directory && !directory.error.endsWith("starting") ? [error(directory.error)] : []),
      ...(directory && "revision" in directory && directory.database?.error ? [error(directory.database.error)] : []),
      ...(log === "stderr"
        ? [warning("its last log record went to standard error", "see that syslog runs and keeps up")]
        : []),
    ];
  },

  async "name service"() {
    const hidden = (await whyGroupsAreHidden()) ?? (await whyListsMayBeTooLong());
    return hidden ? [warning(hidden.message, hidden.mend)] : [];
  },

  async "group.all"() {
    const reading = examineGroupAll();
    if (reading.kind !== "untrusted" && reading.kind !== "being written") return [];
    const { message, mend } =
      reading.kind === "untrusted"
        ? reading.problem
        : { message: "being written", mend: "if this lasts, end the program that holds it open" };
    const effect =
      "Meanwhile it gives nobody a group, and a ban such as groups=!temps, or an exclusion of a group, keeps everyone out";
    return [{ severity: "warning", message: `${GROUP_ALL} is ${message}. ${effect}`, mend }];
  },

  async syslog() {
    const socket = native.connectDatagram("/dev/log");
    if (socket < 0)
      return [
        error(
          "no syslog listens at /dev/log, so log records go to the daemon's standard error",
          "start systemd-journald or rsyslog",
        ),
      ];
    closeSync(socket);
    return [];
  },

  async PATH() {
    const first = firstOnPath("op");
    if (first && realpathSync(first) === realpathSync(join(PACKAGE, "dist/bin/op"))) return [];
    const message = first ? `the first op on the PATH is another program, ${first}` : "op is not on the PATH";
    return [warning(message, `ours is ${PACKAGE}/dist/bin/op, and works under any name`)];
  },

  async sudo() {
    if (SUDO_LINKS.every((link) => ["missing", "foreign"].includes(stateOf(link)))) return [];
    return SUDO_LINKS.flatMap((link) => {
      if (stateOf(link) !== "ours")
        return warning(`${link} does not lead to ${SUDO_CLIENT}`, "run opd setup --sudo, or opd setup --no-sudo");
      return pathsThatHide(link);
    });
  },
};

export function failed(cause: unknown): readonly Finding[] {
  return [error(messageOf(cause))];
}

export function error(message: string, mend?: string): Finding {
  return { severity: "error", message, mend };
}

function warning(message: string, mend: string): Finding {
  return { severity: "warning", message, mend };
}
