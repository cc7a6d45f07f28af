export interface Page {
  readonly name: string;
  readonly section: 1 | 5 | 8;
  /** The file in docs/reference/. */
  readonly source: string;
  /** For `apropos`. */
  readonly summary: string;
  /** The synopsis of a file format. A command's is the first code block of its source. */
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
  { name: "opd-import-sudoers", section: 8, source: "import-sudoers.md", summary: "convert sudo's rules to a policy" },
  { name: "opd", section: 8, source: "opd.md", summary: "the daemon behind op, and its tools" },
];
