// What is known about programs, by name.

export type Trait =
  /** Starts another program, named after its options and `operands` other words. */
  | { readonly kind: "wrapper"; readonly valued: readonly string[]; readonly operands: number }
  /** Runs a script, or the text after an option that matches `text`, or else what it is typed. */
  | { readonly kind: "language"; readonly what: string; readonly text: RegExp; readonly prompt?: RegExp }
  /** Runs its first operand as text. */
  | { readonly kind: "filter" }
  | { readonly kind: "interactive"; readonly what: string; readonly mend: string }
  /** Starts a pager on a terminal, unless told not to or this variable names none. */
  | { readonly kind: "paging"; readonly variable: string }
  /** Harmless until the caller can pass this option. */
  | { readonly kind: "by option"; readonly option: string };

const traits = new Map<string, Trait>();

function know(names: string, trait: Trait): void {
  for (const name of names.split(" ")) traits.set(name, trait);
}

function wrapper(names: string, valued: string, operands: number = 0): void {
  know(names, { kind: "wrapper", valued: valued.split(" ").filter(Boolean), operands });
}

wrapper("nohup setsid busybox unshare eatmydata", "");
wrapper("env", "-u --unset -C --chdir");
wrapper("nice", "-n --adjustment");
wrapper("ionice", "-c --class -n --classdata");
wrapper("stdbuf", "-i -o -e");
wrapper("time", "-f --format -o --output");
wrapper("timeout", "-s --signal -k --kill-after", 1);
wrapper("chrt taskset chroot", "--userspec --groups", 1);
wrapper("flock", "-w --wait --timeout -E --conflict-exit-code", 1);
wrapper("sudo doas runuser pkexec", "-u --user -g --group");
wrapper("setpriv", "--reuid --regid --groups --inh-caps --bounding-set");
wrapper("nsenter", "-t --target");
wrapper("strace ltrace", "-e -o -p -s -u");
wrapper("xargs", "-a -d -I -L -n -P -s");
wrapper("systemd-run", "-p --property -u --unit --uid --gid -E --setenv --slice");

const language = (what: string, text: RegExp, prompt?: RegExp): Trait => ({ kind: "language", what, text, prompt });
know("sh ash bash rbash dash ksh mksh zsh csh tcsh fish yash", language("a shell", /^-[a-z]*c/i, /^-[a-z]*[is]/));
know("python pypy", language("an interpreter", /^-[a-zA-Z]*c$/, /^-[a-zA-Z]*i/));
know("node nodejs lua luajit", language("an interpreter", /^(-[ep]|--eval|--print)$/, /^(-i|--interactive)$/));
know("perl ruby Rscript", language("an interpreter", /^-[a-z]*[eE]$/));
know("php tclsh wish expect guile pwsh", language("an interpreter", /^-[rc]$/, /^-[ai]$/));
know("awk gawk mawk nawk sed", { kind: "filter" });

const interactive = (what: string, mend: string): Trait => ({ kind: "interactive", what, mend });
know(
  "vi vim view vimdiff nvim gvim ex ed emacs nano pico joe jed mcedit micro editor sensible-editor visudo vipw vigr",
  interactive("an editor", "use the program EDIT, as in `EDIT /etc/motd`"),
);
know(
  "less more most pg pager sensible-pager man info zless zmore bzless xzless",
  interactive("a pager", "use cat or tail, and let the caller pipe it to a pager"),
);
know(
  "su script screen tmux gdb irb ftp sftp lftp telnet mail mailx mutt mc lynx w3m aptitude cpan",
  interactive("an interactive program", "run a fixed script that does the one job"),
);
know("mysql mariadb psql sqlite", interactive("a database prompt", "run a fixed script that does the one job"));

know("systemctl journalctl loginctl machinectl coredumpctl busctl", { kind: "paging", variable: "SYSTEMD_PAGER" });
know("git", { kind: "paging", variable: "GIT_PAGER" });

for (const [names, option] of Object.entries({
  find: "-exec",
  tar: "--to-command",
  rsync: "-e",
  zip: "-TT",
  "ssh scp": "-oProxyCommand",
  make: "--eval",
  tcpdump: "-z",
  "apt apt-get": "-o",
  dpkg: "--pre-invoke",
  rpm: "--eval",
  nmap: "--script",
  crontab: "-e",
  "docker podman": "--privileged",
})) {
  know(names, { kind: "by option", option });
}

export const KNOWN_NAMES: readonly string[] = [...traits.keys()];

/** Versions and variants count as the program: `python3.12`, `vim.basic`. */
export function traitOf(name: string): Trait | undefined {
  return (
    traits.get(name) ?? traits.get(name.replace(/(?:-?(?<![\d.])[\d.]+|\.(?:basic|tiny|nox|gtk\d?)|-nox|-gtk)$/, ""))
  );
}
