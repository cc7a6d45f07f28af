// The variables that are not passed wholesale. `sudo -E` drops the same ones.

import { isPlainZone } from "./basic-environment.ts";

/** The C library keeps these from every setuid program. */
const FOR_LOADER =
  /^(?:LD_.*|GCONV_PATH|GETCONF_DIR|GLIBC_TUNABLES|LOCPATH|MALLOC_TRACE|NIS_PATH|RESOLV_HOST_CONF|TMPDIR|TZDIR)$/s;

/** Each makes a shell, an interpreter or a library load something. */
export const LOADING_VARIABLES: ReadonlySet<string> = new Set(
  `BASH_ENV BASHOPTS CDPATH ENV FPATH GLOBIGNORE IFS NULLCMD PS4 READNULLCMD SHELLOPTS TMPPREFIX ZDOTDIR
   JAVA_TOOL_OPTIONS PERL5DB PERL5LIB PERL5OPT PERLIO_DEBUG PERLLIB RUBYLIB RUBYOPT
   PYTHONHOME PYTHONINSPECT PYTHONPATH PYTHONUSERBASE
   HOSTALIASES LOCALDOMAIN NLSPATH PATH_LOCALE RES_OPTIONS TERMCAP TERMINFO TERMINFO_DIRS TERMPATH`.split(/\s+/),
);

export function isForLoader(name: string): boolean {
  return FOR_LOADER.test(name);
}

export function isUnsafeName(name: string): boolean {
  return isForLoader(name) || LOADING_VARIABLES.has(name) || name.startsWith("_RLD");
}

/** An exported function, or a path or a format where a library expects a name. */
export function isUnsafeValue(name: string, value: string): boolean {
  if (value.startsWith("()")) return true;
  if (name === "TZ") return !isPlainZone(value);
  return /^(?:(?:TERM|COLORTERM|LANG|LANGUAGE|LINGUAS)$|LC_)/.test(name) && /[%/]/.test(value);
}
