const FIRST_KEYWORDS = [
  "users",
  "groups",
  "uid",
  "gid",
  "dir",
  "chroot",
  "umask",
  "confined",
  "dotdot",
  "password",
  "netgroups",
  "environment",
  "fowners",
  "fperms",
  "timeout",
  "help",
  "nowarn",
] as const;
const ACCESS_KEYWORDS = ["as", "asgroups", "setenv"] as const;
export const KEYWORDS = [...FIRST_KEYWORDS, "remember", "session", ...ACCESS_KEYWORDS] as const;
/** Known in both dialects, so that op.access can say where they belong. */
const CONF_KEYWORDS = ["nolog", "xauth", "securid"] as const;
export type Keyword = (typeof KEYWORDS)[number] | (typeof CONF_KEYWORDS)[number];

export const HIGHEST_ARGUMENT = 999;

const ALL_KEYWORDS: ReadonlySet<string> = new Set([...KEYWORDS, ...CONF_KEYWORDS]);
// A newer keyword is an ordinary word in a command or a macro, where policies may have had it all along.
const BARE_OPTIONS: ReadonlySet<string> = new Set([...FIRST_KEYWORDS, ...CONF_KEYWORDS]);
const OPTION = new RegExp(`^(?:${FIRST_KEYWORDS.join("|")}|\\$\\w+|\\$\\*)=`);

export function isKeyword(text: string): text is Keyword {
  return ALL_KEYWORDS.has(text);
}

/** Whether op.conf lacks this option. */
export function isAccessOnly(key: string, value: string | undefined): boolean {
  return (
    ACCESS_KEYWORDS.some((keyword) => keyword === key) ||
    isPrefixKey(key) ||
    (key === "environment" && value === "sudo")
  );
}

export function isPrefixKey(key: string): boolean {
  return /^\$[A-Za-z_]\w*\*$/.test(key);
}

export function looksLikeBareOption(text: string): boolean {
  return BARE_OPTIONS.has(text);
}

/** For spotting an option that has slipped into a place where it would restrict nothing. */
export function looksLikeOption(text: string): boolean {
  return OPTION.test(text);
}
