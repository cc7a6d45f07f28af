// The policy as its author means it. The oracle reads this, and the daemon reads the text.

export const THIS_HOST = "throwaway";
export const EVERYONE = ".*";

export interface Grant {
  /** A user, a `%group`, a `@netgroup`, or EVERYONE. */
  label: string;
  host?: string;
}

export const ENTRY_FLAWS = {
  "unknown option": (line: string) => `${line} umsak=022`,
  "unknown uid": (line: string) => `${line} uid=nosuchuser`,
  "relative path": (line: string) => line.replace("/usr/bin/", ""),
  "no semicolon": (line: string) => line.replace(";", ""),
  "unclosed quote": (line: string) => `${line} help="oops`,
};

export const FILE_FLAWS = ["writable by all", "under a broken DEFAULT"] as const;
export type FileFlaw = (typeof FILE_FLAWS)[number];

export interface Entry {
  mnemonic: string;
  grants: Grant[];
  /** Users and `%groups`. */
  bans: string[];
  /** Both the uid and the gid that the command runs with, written as a number. */
  runsAs?: number;
  flaw?: keyof typeof ENTRY_FLAWS;
}

export const bare = (label: string) => label.replace(/^[%@]/, "");
const optionFor = (label: string) => ({ "%": "groups", "@": "netgroups" })[label.charAt(0)] ?? "users";

export function lineOf({ mnemonic, grants, bans, runsAs, flaw }: Entry): string {
  const elements = [
    ...grants.map(({ label, host }) => [optionFor(label), bare(label) + (host ? `@${host}` : "")]),
    ...bans.map((label) => [optionFor(label), `!${bare(label)}`]),
  ];
  const options = [...new Set(elements.map(([option]) => option))].map(
    (option) => `${option}=${elements.flatMap(([its, text]) => (its === option ? [text] : []))}`,
  );
  if (runsAs) options.push(`uid=${runsAs} gid=${runsAs}`);
  const line = `${mnemonic} /usr/bin/true; ${options.join(" ")}`;
  return flaw ? ENTRY_FLAWS[flaw](line) : line;
}

/** Rule 10: whatever a file mentions, for any host, whether or not the entry works. */
export const trustedLabels = (entries: Iterable<Entry>) =>
  [...entries].flatMap(({ grants, bans }) => [...grants.map(({ label }) => label), ...bans]);
