import { basename } from "node:path";

export interface Page {
  readonly name: string;
  readonly section: 1 | 5 | 7 | 8;
  /** Its file, from docs/reference/. */
  readonly source: string;
  /** For `apropos`. */
  readonly summary: string;
  /** The synopsis of a format whose files have fixed names. A command's is the first code block of its source. */
  readonly files?: readonly string[];
}

// biome-ignore format: one line a page
export const PAGES: readonly Page[] = [
  { name: "op", section: 1, source: "op.md", summary: "run an operation that the policy allows you" },
  { name: "opd-sudo", section: 1, source: "opd-sudo.md", summary: "run a command line as sudo would, through the policy of op" },
  { name: "chgrpsh", section: 1, source: "chgrpsh.md", summary: "run a command with groups removed and added" },
  { name: "grpadmin", section: 1, source: "grpadmin.md", summary: "manage groups, their members and their owners" },
  { name: "gash", section: 1, source: "gash.md", summary: "manage a site's users, groups, systems, mail and volumes" },
  { name: "pag", section: 1, source: "pag.md", summary: "tie credentials to a tree of processes" },
  { name: "op.access", section: 5, source: "policy.md", summary: "who may run what with op", files: ["/etc/op.access", "/etc/op.access.d/*.access"] },
  { name: "op.conf", section: 5, source: "op-conf.md", summary: "the policy in the dialect of op 1.2x to 1.34", files: ["/etc/op.conf", "/etc/op.d/*.conf"] },
  { name: "opd.toml", section: 5, source: "settings.md", summary: "settings of opd", files: ["/etc/opd.toml"] },
  { name: "gash-files", section: 5, source: "gash-files.md", summary: "the NIS maps, DNS zones and mail tables that gash writes" },
  { name: "gash-import", section: 5, source: "gash-import.md", summary: "the files that gash imports" },
  { name: "grpadmin-interchange", section: 5, source: "interchange.md", summary: "Coda's protection database, passwd files and LDIF" },
  { name: "opd-audit", section: 5, source: "audit.md", summary: "the records that opd logs" },
  { name: "gash-hosts", section: 7, source: "gash-hosts.md", summary: "gash's accounts on a host" },
  { name: "gash-upkeep", section: 7, source: "gash-upkeep.md", summary: "gash's notices, nightly run and consistency check" },
  { name: "op-edit", section: 7, source: "editing.md", summary: "change root's files with your own editor" },
  { name: "opd-directory", section: 7, source: "directory.md", summary: "where opd stores groups and accounts" },
  { name: "opd-glossary", section: 7, source: "../glossary.md", summary: "the terms of opd's manual" },
  { name: "opd-hosts", section: 7, source: "hosts.md", summary: "opd with containers, security modules and PAM" },
  { name: "opd-install", section: 7, source: "install.md", summary: "install, upgrade and remove opd" },
  { name: "opd-large-imports", section: 7, source: "large-imports.md", summary: "how a large import shares a site with other changes" },
  { name: "opd-library", section: 7, source: "library.md", summary: "use opd from a Node program" },
  { name: "opd-limits", section: 7, source: "limits.md", summary: "opd's limits on sizes, counts and times" },
  { name: "opd-name-service", section: 7, source: "name-service.md", summary: "the directory's names in id, getent and logins" },
  { name: "opd-protection", section: 7, source: "protection.md", summary: "nested groups, exclusions and access lists" },
  { name: "opd-protocol", section: 7, source: "protocol.md", summary: "what goes over opd's socket" },
  { name: "opd-requests", section: 7, source: "requests.md", summary: "ask to join a group for a time, and approve that" },
  { name: "opd-review", section: 7, source: "review.md", summary: "find out who has what access" },
  { name: "opd-site", section: 7, source: "site.md", summary: "one directory for many hosts" },
  { name: "opd-web", section: 7, source: "web.md", summary: "manage groups and records in a browser" },
  { name: "opd-check", section: 8, source: "checking.md", summary: "find mistakes in a policy, and test it" },
  { name: "opd-import-sudoers", section: 8, source: "import-sudoers.md", summary: "convert sudo's rules to a policy" },
  { name: "opd", section: 8, source: "opd.md", summary: "the daemon behind op, and its tools" },
];

/** The man page that is made from the file that a link leads to. */
export function pageAt(href: string): Page | undefined {
  const file = basename(href.replace(/#.*/, ""));
  return PAGES.find(({ source }) => basename(source) === file);
}
