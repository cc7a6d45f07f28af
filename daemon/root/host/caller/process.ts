import { constants } from "node:os";
import { type Answer, Ask, native, type Question, systemError } from "../../../../native/addon.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Confinement } from "./confinement.ts";

/** What /proc says of a process. */
export interface ProcessFacts {
  /** Real, effective and saved. */
  readonly uids: readonly number[];
  readonly gids: readonly number[];
  readonly confinement: Confinement;
  readonly effectiveCapabilities: bigint;
  readonly umask: number;
  readonly nice: number;
  /** Such as pts/3. */
  readonly terminal: string | undefined;
  readonly workingFolder: Bytes | undefined;
  readonly mountNamespace: string;
  /** These two are the text of the files. */
  readonly cgroups: string;
  readonly limits: string;
  /** Undefined on a kernel without auditing. */
  readonly loginUid: string | undefined;
}

const { EACCES, EINVAL, ENOENT, ENAMETOOLONG } = constants.errno;
const CLOSED_TO_US =
  "cannot inspect the calling process: permission denied; the daemon needs CAP_SYS_PTRACE for a caller that is " +
  "closed to debuggers, is in another user namespace, or has capabilities that the daemon lacks";

/** Asked on a thread: a process that is stuck in exec makes these reads wait. */
export function processQuestions(folder: number): Question[] {
  return [
    [Ask.readFile, folder, "stat"],
    [Ask.readFile, folder, "cgroup"],
    [Ask.readFile, folder, "loginuid"],
    [Ask.readFile, folder, "attr/current"],
    [Ask.readFile, folder, "limits"],
    [Ask.readProcessLink, folder, "cwd"],
    [Ask.readProcessLink, folder, "ns/user"],
    [Ask.readProcessLink, folder, "ns/mnt"],
    // Last, so that its ids vouch for everything read before.
    [Ask.readFile, folder, "status"],
  ];
}

export function processFacts(answers: readonly Answer[]): ProcessFacts {
  const [stat, cgroups, loginUid, label, limits, workingFolder, userNamespace, mountNamespace, statusAnswer] = answers;
  if ([workingFolder, userNamespace, mountNamespace].includes(-EACCES)) throw new Error(CLOSED_TO_US);
  const status = required(statusAnswer);
  // The name in brackets is the process's own choice, and may hold brackets and blanks.
  const afterName = required(stat)
    .slice(required(stat).lastIndexOf(")") + 2)
    .split(" ");
  const ids = (name: string): number[] => statusField(status, name).split("\t", 3).map(Number);
  const hasSeccomp = status.includes("\nSeccomp:") && statusField(status, "Seccomp") !== "0";
  const filters = status.includes("\nSeccomp_filters:") ? Number(statusField(status, "Seccomp_filters")) : 0;
  return {
    uids: ids("Uid"),
    gids: ids("Gid"),
    confinement: {
      noNewPrivileges: statusField(status, "NoNewPrivs") !== "0",
      seccompFilters: Math.max(filters, Number(hasSeccomp)),
      boundingCapabilities: BigInt(`0x${statusField(status, "CapBnd")}`),
      userNamespace: optional(userNamespace, ENOENT) ?? "",
      securityLabel: (optional(label, EINVAL, ENOENT) ?? "").replace(/[\n\0]+$/, ""),
    },
    effectiveCapabilities: BigInt(`0x${statusField(status, "CapEff")}`),
    umask: Number.parseInt(statusField(status, "Umask"), 8),
    nice: Number(afterName[16]),
    terminal: terminalName(Number(afterName[4])),
    workingFolder: optional(workingFolder, ENAMETOOLONG) as Bytes | undefined,
    limits: required(limits),
    mountNamespace: required(mountNamespace),
    cgroups: optional(cgroups, ENOENT) ?? "",
    loginUid: optional(loginUid, ENOENT),
  };
}

export async function inspect(folder: number): Promise<ProcessFacts> {
  return processFacts(await native.ask(processQuestions(folder)));
}

function required(answer: Answer | undefined): string {
  if (typeof answer === "string") return answer;
  throw systemError("inspect the calling process", answer ?? -ENOENT);
}

/** Undefined for the errors that mean "this kernel has no such thing". */
function optional(answer: Answer | undefined, ...absent: number[]): string | undefined {
  return typeof answer === "number" && absent.includes(-answer) ? undefined : required(answer);
}

// The kernel escapes newlines in the process's name, the only part of this file that the process chooses.
export function statusField(status: string, name: string): string {
  const at = status.indexOf(`\n${name}:\t`);
  if (at < 0) throw new Error(`cannot inspect the calling process: its status has no ${name}`);
  return status.slice(at + name.length + 3, status.indexOf("\n", at + 1));
}

function terminalName(device: number): string | undefined {
  if (device === 0) return undefined;
  const major = (device >>> 8) & 0xfff;
  const minor = (device & 0xff) | ((device >>> 12) & 0xfff00);
  if (major === 136) return `pts/${minor}`;
  if (major === 4) return minor < 64 ? `tty${minor}` : `ttyS${minor - 64}`;
  return `${major}:${minor}`;
}
