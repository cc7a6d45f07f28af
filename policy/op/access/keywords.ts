export const KEYWORDS = [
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
] as const;
export type Keyword = (typeof KEYWORDS)[number];

export const HIGHEST_ARGUMENT = 999;

const OPTION = new RegExp(`^(?:${KEYWORDS.join("|")}|\\$\\w+|\\$\\*)=`);

export function isKeyword(text: string): text is Keyword {
  return (KEYWORDS as readonly string[]).includes(text);
}

/** For spotting an option that has slipped into a place where it would restrict nothing. */
export function looksLikeOption(text: string): boolean {
  return OPTION.test(text);
}
