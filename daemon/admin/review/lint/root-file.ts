import type { NamePattern, Rule } from "../../../../policy/op/rule.ts";
import type { Finding } from "./finding.ts";
import { accepts, type Slot, slotsOf } from "./slots.ts";

/** Whoever writes one of these can become root. */
const FILES = [
  ...["op.access", "op.conf", "opd.toml", "sudoers", "sudo.conf", "doas.conf", "passwd", "shadow", "group", "gshadow"],
  ...["group.all", "crontab", "anacrontab", "ld.so.preload", "ld.so.conf", "nsswitch.conf", "profile", "bash.bashrc"],
  ...["environment", "fstab", "rc.local", "ssh/sshd_config"],
].map((name) => `/etc/${name}`);

/** So can whoever writes a file in one of these, such as the example. */
const FOLDERS = new Map([
  ["/etc/op.access.d/", "a.access"],
  ["/etc/op.d/", "a.conf"],
  ["/etc/ld.so.conf.d/", "a.conf"],
  ["/etc/ssh/sshd_config.d/", "a.conf"],
  ["/etc/profile.d/", "a.sh"],
  ["/root/.ssh/", "authorized_keys"],
  ["/var/spool/cron/", "crontabs/root"],
  ...["sudoers.d", "pam.d", "init.d", "cron.d", "cron.hourly", "cron.daily", "cron.weekly", "cron.monthly"].map(
    (name) => [`/etc/${name}/`, "a"] as const,
  ),
  ...["/etc", "/run", "/lib", "/usr/lib"].map((top) => [`${top}/systemd/system/`, "a.service"] as const),
]);

/** For an EDIT entry. */
export function rootFiles(rule: Rule): Finding[] {
  if (!mayRunAsRoot(rule)) return [];
  const [reached] = slotsOf(rule)
    .slice(1)
    .flatMap((slot) => reachedBy(slot) ?? []);
  if (reached === undefined) return [];
  const message = `EDIT reaches ${reached}, and whoever writes that can become root`;
  return [{ code: "root-file", message, mend: "narrow the path, or give the entry only to those who may be root" }];
}

/** EDIT has only the target's rights to a file. */
function mayRunAsRoot({ uid, checksUsualTarget, targets, bannedTargets }: Rule): boolean {
  const isUsuallyRoot = uid.kind === "id" ? uid.id === 0 : uid.kind === "name" && uid.name === "root";
  if (isUsuallyRoot && !checksUsualTarget) return true;
  if (!targets || bannedTargets.users.some((ban) => ban.until === undefined && namesRoot(ban))) return false;
  return (
    targets.groups.length > 0 || targets.users.some((user) => user.pattern.literal === undefined || namesRoot(user))
  );
}

function namesRoot({ pattern: { literal } }: NamePattern): boolean {
  return /^(?:root|#?0+)$/.test(literal ?? "");
}

function reachedBy({ parts, start }: Slot): string | undefined {
  const folder = [...FOLDERS].find(([path, example]) => start.startsWith(path) || canSpell(parts, path + example));
  return FILES.find((path) => canSpell(parts, path)) ?? (folder && `a file in ${folder[0]}`);
}

function canSpell([first, ...others]: Slot["parts"], path: string): boolean {
  if (first === undefined) return path === "";
  if (typeof first === "string") return path.startsWith(first) && canSpell(others, path.slice(first.length));
  for (let length = 0; length <= path.length; length++) {
    if (accepts(first, path.slice(0, length)) && canSpell(others, path.slice(length))) return true;
  }
  return false;
}
