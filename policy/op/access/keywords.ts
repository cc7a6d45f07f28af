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
export const KEYWORDS = [...FIRST_KEYWORDS, "remember", "session"] as const;
/** Known in both dialects, so that op.access can say where they belong. */
const CONF_KEYWORDS = ["nolog", "xauth", "securid"] as const;
export type Keyword = (typeof KEYWORDS)[number] | (typeof CONF_KEYWORDS)[number];

export const HIGHEST_ARGUMENT = 999;

const ALL_KEYWORDS: ReadonlySet<string> = new Set([...KEYWORDS, ...CONF_KEYWORDS]);
// A newer keyword in a command draws no warning, since a policy that passed `--strict` must go on passing.
const OPTION = new RegExp(`^(?:${FIRST_KEYWORDS.join("|")}|\\$\\w+|\\$\\*)=`);

export function isKeyword(text: string): text is Keyword {
  return ALL_KEYWORDS.has(text);
}

/** For spotting an option that has slipped into a place where it would restrict nothing. */
export function looksLikeOption(text: string): boolean {
  return OPTION.test(text);
}
