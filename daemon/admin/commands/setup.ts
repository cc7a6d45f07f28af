import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { bytesOf } from "../../../policy/text/bytes.ts";
import { replaceFile } from "../../system/files/replace.ts";
import { findGroups, findUser } from "../../system/names.ts";
import { NSSWITCH, sourcesOf } from "../../system/nsswitch.ts";
import { STATE_FOLDER } from "../../system/paths.ts";
import { directoryAccount, prepareStateFolder } from "../../system/state-folder.ts";
import { VERSION } from "../../system/version.ts";
import { daemonStatus } from "../daemon-status.ts";
import { editNsswitch, placedModule } from "../install/name-service.ts";
import { checksOnlySudoMakes } from "../install/pam-file.ts";
import { PACKAGED, placedFiles, UNIT_FOLDER } from "../install/placed-files.ts";
import { PACKAGE, whyProgramIsUnsafe } from "../install/program-files.ts";
import { pathsThatHide } from "../install/search-path.ts";
import { makeSudoLinks, refuseForeignLinks, removeSudoLinks, SUDO_LINKS } from "../install/sudo-links.ts";
import { requireRoot } from "../output.ts";

const WAY_IN = `\
sudo now needs opd: while the daemon is down, it gives nobody root. Before you remove the sudo package,
make sure of another way in, such as root's password on the console or an ssh key for root, and try it.
Until then /usr/bin/sudo still works. opd setup --no-sudo removes the links.`;

interface SetupOptions {
  readonly sudo?: boolean;
  readonly nameService?: boolean;
}

export async function setupCommand({ sudo, nameService }: SetupOptions): Promise<void> {
  requireRoot("set opd up");
  if (nameService === false) {
    if (sudo) throw new Error("--no-name-service sets nothing up, so give --sudo in a call of its own");
    console.log(editNsswitch("remove") || "opd was not in /etc/nsswitch.conf");
    if (sudo === undefined) return;
  }
  if (sudo === false) {
    const removed = removeSudoLinks().map((link) => `removed ${link}`);
    return console.log(removed.join("\n") || "there were no links to opd-sudo");
  }
  if (sudo) refuseForeignLinks();
  const unsafe = whyProgramIsUnsafe();
  if (unsafe) throw new Error(`${unsafe.message}; ${unsafe.mend}, or install it elsewhere`);
  process.umask(0o022);
  const done: string[] = [];
  const did = (step: string): void => {
    done.push(step);
    console.log(step);
  };

  await createAccounts(did);
  if (!existsSync(STATE_FOLDER)) did(`created ${STATE_FOLDER}`);
  prepareStateFolder(await directoryAccount());

  // The .deb has placed everything already.
  const files = PACKAGE === PACKAGED ? [] : [...placedFiles(), ...placedModule()];
  for (const { path, content, mode, isSites } of files) {
    const existed = existsSync(path);
    if (existed && isSites) continue;
    mkdirSync(dirname(path), { recursive: true });
    if (replaceFile(path, content, mode)) did(`${existed ? "updated" : "created"} ${path}`);
  }

  if (!existsSync("/run/systemd/system"))
    console.log("systemd is not running here, so start the daemon with `opd serve`");
  else {
    const timers = files.map(({ path }) => basename(path)).filter((name) => name.endsWith(".timer"));
    await startUnits(
      timers,
      done.some((step) => step.includes(UNIT_FOLDER)),
      did,
    );
  }
  const edit = editNsswitch("add");
  if (edit) did(edit);
  if (sudo) makeSudoLinks(did);
  if (done.length === 0) console.log("everything was in place already");
  for (const database of ["passwd", "group"] as const) {
    if (placedModule().length > 0 && !sourcesOf(database)?.includes("opd"))
      console.log(`${NSSWITCH} has no ${database} line to add opd to; write \`${database}: files opd\` there`);
  }
  if (!sudo) return;
  console.log(WAY_IN);
  for (const { message, mend } of [...SUDO_LINKS.flatMap(pathsThatHide), ...checksOnlySudoMakes()])
    console.error(`WARNING: ${message}; ${mend}`);
}

async function createAccounts(did: (step: string) => void): Promise<void> {
  const listing = join(PACKAGE, "systemd/opd.sysusers");
  for (const [, name = "", home = "/"] of (existsSync(listing) ? readFileSync(listing, "utf8") : "").matchAll(
    /^u (\S+) - "[^"]*"(?: (\S+))?/gm,
  )) {
    if (await findUser(bytesOf(name))) continue;
    const group = (await findGroups([bytesOf(name)]))[0] ? ["--gid", name] : ["--user-group"];
    run("useradd", "--system", ...group, "--no-create-home", "--home-dir", home, "--shell", "/usr/sbin/nologin", name);
    did(`created the account ${name}`);
  }
}

async function startUnits(timers: readonly string[], haveChanged: boolean, did: (step: string) => void): Promise<void> {
  if (haveChanged) run("systemctl", "daemon-reload");
  const running = await daemonStatus().catch(() => undefined);
  for (const unit of ["opd.socket", "opd-directory.socket", "opd.service", ...timers]) {
    const state = run("systemctl", "show", "--property=ActiveState,UnitFileState", unit);
    if (/^ActiveState=active$/m.test(state) && /^UnitFileState=enabled$/m.test(state)) continue;
    run("systemctl", "enable", "--now", "--quiet", unit);
    did(`enabled and started ${unit}`);
  }
  if (running && (haveChanged || running.version !== VERSION)) {
    run("systemctl", "restart", "opd.service");
    did("restarted opd.service");
    // Only if root has switched it on.
    run("systemctl", "try-restart", "opd-web.service");
  }
}

function run(program: string, ...args: string[]): string {
  return execFileSync(program, args, {
    encoding: "utf8",
    env: { PATH: "/usr/sbin:/usr/bin:/sbin:/bin" },
    stdio: "pipe",
  });
}
