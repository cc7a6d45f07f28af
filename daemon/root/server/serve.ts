import { setMaxListeners } from "node:events";
import { closeSync, openSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { native } from "../../../native/addon.ts";
import { describeProblem, type Problem } from "../../../policy/text/problem.ts";
import { messageOf } from "../../system/errors.ts";
import { readSettings } from "../../system/settings.ts";
import { VERSION } from "../../system/version.ts";
import { pinProgram } from "../../system/when-needed.ts";
import { within } from "../../system/within.ts";
import { SOCKET_PATH } from "../../wire/protocol.ts";
import { claimRunFolder, listen } from "../connection/listener.ts";
import { type Accounts, liveAccounts } from "../host/accounts/accounts.ts";
import { Groups } from "../host/accounts/groups.ts";
import { Users } from "../host/accounts/users.ts";
import { inspect } from "../host/caller/process.ts";
import { type InstalledPolicy, PolicyFiles } from "../host/policy-files.ts";
import { ACTIVATED_NAMES_SOCKET, ACTIVATED_SOCKET, feedWatchdog, notifySystemd } from "../host/systemd.ts";
import { serveModule } from "../requests/names/module-service.ts";
import { serveUserDatabase } from "../requests/names/service.ts";
import { nameProblems, oncePerPlace } from "../requests/op/name-problems.ts";
import { AccountCheck } from "../services/auth/account-check.ts";
import { RememberedPasswords } from "../services/auth/remembered.ts";
import { DirectorySupervisor } from "../services/directory-link/supervisor.ts";
import { Launchers } from "../services/launch/launchers.ts";
import { cleanLimits } from "../services/launch/resource-limits.ts";
import { AuditLog, Severity } from "../services/log/log.ts";
import { RemoteLog } from "../services/log/remote.ts";
import { isStderrBusy } from "../services/log/stderr.ts";
import { Pags } from "../services/pags/pags.ts";
import { Tokens } from "../services/pags/tokens.ts";
import { refuseCallers } from "./cannot-start.ts";
import type { Daemon } from "./daemon.ts";
import { keepMemorySmall } from "./memory.ts";
import { serveConnection } from "./session.ts";

const MOST_PROBLEMS_LOGGED = 200;
/** Long enough for a large import, and within the 90 seconds that systemd allows. */
const FINISH_CALLS_SECONDS = 80;
const FINISH_LOG_MS = 3000;

/** Runs the daemon in the foreground until SIGTERM or SIGINT. */
export async function serve(): Promise<void> {
  if (process.getuid?.() !== 0) throw new Error("the daemon must run as root");
  // Without a listener, SIGUSR1 opens Node's debugger on a port that every local user can reach.
  process.on("SIGUSR1", () => {}).on("SIGHUP", () => {});
  const stop = await start().catch((error) => {
    if (ACTIVATED_SOCKET === undefined && ACTIVATED_NAMES_SOCKET === undefined) throw error;
    return refuseCallers(messageOf(error));
  });
  await new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
  await stop();
}

/** Serves until the returned function is called, which ends the process. */
async function start(): Promise<() => Promise<void>> {
  keepMemorySmall();
  native.forbidCoreDumps();
  process.umask(0o022);
  process.chdir("/");
  await pinProgram();
  claimRunFolder();

  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const daemon = await assemble(stopping.signal);
  // systemd's sockets come last, so that they are still free for `refuseCallers` if anything else fails.
  const stopNameService = daemon.settings.directory.userdb ? serveUserDatabase(daemon) : undefined;
  const stopModule = serveModule(daemon);
  const sessions = new Set<Promise<void>>();
  const stopListening = listen(SOCKET_PATH, ACTIVATED_SOCKET, (fd) => {
    const session = serveConnection(daemon, fd)
      .catch((error) => daemon.log.note(Severity.error, `a call failed: ${messageOf(error)}`))
      .finally(() => sessions.delete(session));
    sessions.add(session);
  });
  daemon.log.note(Severity.info, `opd ${VERSION} is ready`);
  notifySystemd("READY=1");
  feedWatchdog();

  return async () => {
    notifySystemd("STOPPING=1");
    stopListening();
    stopping.abort();
    // Calls that have begun are answered. Running commands belong to their launchers and go on without us.
    await within(FINISH_CALLS_SECONDS, Promise.all(sessions), []);
    stopNameService?.();
    stopModule();
    const isBusy = (): boolean => !daemon.log.isIdle || isStderrBusy();
    for (const began = performance.now(); isBusy() && performance.now() - began < FINISH_LOG_MS; ) await sleep(5);
    // exit() would wait for a thread that is stuck on standard error.
    if (isStderrBusy()) process.kill(process.pid, "SIGKILL");
    process.exit(0);
  };
}

async function assemble(stopping: AbortSignal): Promise<Daemon> {
  const settings = await readSettings();
  const log = new AuditLog(settings.log.remote ? new RemoteLog(new URL(settings.log.remote)) : undefined);
  const folder = openSync("/proc/self", "r");
  const self = await inspect(folder);
  closeSync(folder);
  const launchers = new Launchers();
  launchers.prepare();
  const groups = new Groups(settings);
  const directory = new DirectorySupervisor(settings, log, groups.cache);
  await directory.start();
  const users = new Users(groups);
  const accounts = liveAccounts(groups);
  const policy = new PolicyFiles((changed) => logPolicy(log, accounts, changed));
  await policy.current();
  void directory.keepTelling(policy);
  const pags = new Pags(settings);
  return {
    stopping,
    pags,
    web: {},
    tokens: new Tokens(pags, users),
    remembered: new RememberedPasswords(users),
    settings,
    log,
    policy,
    groups,
    users,
    accounts,
    accountCheck: new AccountCheck(settings),
    directory,
    launchers,
    self,
    cleanLimits: cleanLimits(self),
  };
}

function logPolicy(log: AuditLog, accounts: Accounts, { rules, problems }: InstalledPolicy): void {
  function logProblems(found: readonly Problem[]): void {
    for (const problem of found.slice(0, MOST_PROBLEMS_LOGGED))
      log.note(Severity[problem.severity], describeProblem(problem));
    if (found.length > MOST_PROBLEMS_LOGGED) log.note(Severity.warning, "the policy has more problems; run opd check");
  }
  log.note(Severity.info, `the policy has ${rules.size} working ${rules.size === 1 ? "entry" : "entries"}`);
  logProblems(problems);
  nameProblems(accounts, rules.values()).then(
    (found) => logProblems(oncePerPlace(found)),
    (error) => log.note(Severity.warning, `the policy's names were not checked: ${messageOf(error)}`),
  );
}
