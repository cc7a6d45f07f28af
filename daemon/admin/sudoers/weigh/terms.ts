import { SAFE_PATH } from "../../../../policy/op/basic-environment.ts";
import type { Setting } from "../read/syntax.ts";
import type { Host } from "./host.ts";
import { isInexpressible } from "./settings.ts";
import { variablesOf } from "./variables.ts";

/** How a command runs once a rule has matched. Times are in seconds. */
export interface Terms {
  readonly password: boolean;
  readonly remember: number;
  readonly setenv: boolean;
  readonly session: boolean;
  readonly timeout: number;
  readonly umask: number;
  readonly dir: string | undefined;
  readonly chroot: string | undefined;
  readonly path: readonly string[];
  readonly kept: readonly string[];
  readonly fixed: readonly string[];
  /** A setting by which the password is someone else's. */
  readonly othersPassword: string | undefined;
  /** A restriction that opd cannot express. */
  readonly obstacle: string | undefined;
}

export const NO_TIMEOUT = Number.MAX_SAFE_INTEGER;
const LONGEST_TIME = 500 * 3600;

/** Of two settings with one name, the later counts. */
export function termsOf(settings: readonly Setting[], host: Host): Terms {
  const values = new Map(settings.map(({ name, value }) => [name, value]));
  const textOf = (name: string): string | undefined => {
    const value = values.get(name);
    return typeof value === "string" ? value : undefined;
  };
  // With a *, the caller may choose a folder, and need not.
  const [dir, chroot] = ["runcwd", "runchroot"].map(textOf).map((path) => (path === "*" ? undefined : path));
  const timeout = secondsOf(textOf("command_timeout") ?? "0");
  const umask = textOf("umask") ?? "022";
  const unfit = [
    ...[...values]
      .filter(([name, value]) => isInexpressible(name, value))
      .map(([name, on]) => (on ? name : `!${name}`)),
    ...[dir, chroot].flatMap((path) => (path === undefined || path.startsWith("/") ? [] : `the folder ${path}`)),
    ...(Number.isNaN(timeout) ? ["this timeout"] : []),
    ...(/^0*[0-7]{1,3}$/.test(umask) ? [] : ["this umask"]),
  ];
  const { kept, fixed } = variablesOf(settings);
  return {
    password: values.get("authenticate") !== false,
    remember: rememberOf(values, host),
    setenv: values.get("setenv") === true,
    session: values.get("pam_session") !== false,
    timeout: timeout > 0 ? Math.min(timeout, LONGEST_TIME) : NO_TIMEOUT,
    // 777 means the caller's own.
    umask: /^0*777$/.test(umask) ? 0o022 : Number.parseInt(umask, 8),
    dir,
    chroot,
    path: (textOf("secure_path") || SAFE_PATH).split(":"),
    kept,
    fixed,
    othersPassword: ["rootpw", "targetpw", "runaspw"].find((name) => values.get(name)),
    obstacle: unfit[0],
  };
}

function rememberOf(values: ReadonlyMap<string, string | boolean>, host: Host): number {
  // opd remembers for a whole terminal, which is more than one parent process.
  if (values.get("timestamp_type") === "ppid") return 0;
  const minutes = Number(values.get("timestamp_timeout") ?? (host.isDebian ? 15 : 5)) || 0;
  return minutes < 0 ? LONGEST_TIME : Math.min(Math.floor(minutes * 60), LONGEST_TIME);
}

function secondsOf(text: string): number {
  const found = /^(?:(\d+)d)?(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s?)?$/i.exec(text);
  if (!found) return Number.NaN;
  return [86400, 3600, 60, 1].reduce((sum, unit, index) => sum + unit * Number(found[index + 1] ?? 0), 0);
}

/** Terms that give no more than either. */
export function stricter(ours: Terms, theirs: Terms): Terms {
  const path = inBoth(ours.path, theirs.path);
  const differs = ours.dir !== theirs.dir || ours.chroot !== theirs.chroot || path.length === 0;
  return {
    ...ours,
    password: ours.password || theirs.password,
    remember: Math.min(ours.remember, theirs.remember),
    setenv: ours.setenv && theirs.setenv,
    session: ours.session || theirs.session,
    timeout: Math.min(ours.timeout, theirs.timeout),
    umask: ours.umask | theirs.umask,
    path,
    kept: inBoth(ours.kept, theirs.kept),
    fixed: [...new Set([...ours.fixed, ...theirs.fixed])],
    othersPassword: ours.othersPassword ?? theirs.othersPassword,
    obstacle: ours.obstacle ?? theirs.obstacle ?? (differs ? "a different folder or PATH for some calls" : undefined),
  };
}

function inBoth(ours: readonly string[], theirs: readonly string[]): string[] {
  const others = new Set(theirs);
  return ours.filter((each) => others.has(each));
}

/** The names of the terms that differ, and matter. */
export function changesBetween(before: Terms, after: Terms): (keyof Terms)[] {
  const keys = ["password", "setenv", "session", "timeout", "umask", "path", "kept", "fixed", "remember"] as const;
  return keys.filter((key) => String(before[key]) !== String(after[key]) && (key !== "remember" || after.password));
}
