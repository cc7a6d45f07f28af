#include "client.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char OP_USAGE[] = "Usage: op [OPTION...] MNEMONIC [ARGUMENT...]\n"
                               "       op -l [--json]\n"
                               "       op -k\n"
                               "\n"
                               "Runs an operation that /etc/op.access allows you. Every call is logged.\n"
                               "\n"
                               "  -l, --list     list what you may run, with the allowed arguments\n"
                               "      --json     with -l or --dry-run, print JSON\n"
                               "      --dry-run  show the decision and how the command would start, and run nothing\n"
                               "  -k             forget the password that is remembered on this terminal\n"
                               "  -n             fail rather than ask for a password\n"
                               "  -S             read the password from standard input\n"
                               "  -u, --user USER       run as USER, if the entry offers that\n"
                               "  -g, --group GROUP     run with GROUP as the primary group, likewise\n"
                               "  -E                    pass your environment, if the entry says setenv\n"
                               "  --preserve-env=A,B    pass these variables\n"
                               "  --set NAME=VALUE      set a variable\n"
                               "  --login               run the target's login shell, if the entry's program is ANY\n"
                               "  -h, --help     show this help\n"
                               "  -V, --version  show the version\n"
                               "\n"
                               "Everything after the mnemonic is an argument. The exit status is the command's, or\n"
                               "1 refused, 2 wrong usage, 126 cannot execute, 127 not found.\n";

static const char CHGRPSH_USAGE[] =
    "Usage: chgrpsh [OPTION...] [+GROUP|-GROUP]... [COMMAND...]\n"
    "\n"
    "Runs a command, or your shell, with groups removed and added, within NFS's limit of 16.\n"
    "One word is given to /bin/sh -c; several are run directly.\n"
    "\n"
    "  --for PATH       add the groups that are needed to reach PATH\n"
    "  --primary GROUP  make GROUP the primary group, as newgrp does\n"
    "  --quiet          do not name the groups that were dropped to make room\n"
    "  --strict         refuse rather than drop any\n"
    "  --list [--json]  show the groups that you hold, and those that you can add\n"
    "  --help           show this help\n"
    "  --version        show the version\n";

static const char PAG_USAGE[] = "Usage: pag COMMAND\n"
                                "\n"
                                "Ties credentials to a tree of processes, a process authentication group.\n"
                                "\n"
                                "  new [COMMAND...]       run a command, or your shell, in a new PAG\n"
                                "  id [--json]            print your PAG's number; 0 is none\n"
                                "  list [--json]          show the PAGs in use, with their processes\n"
                                "  login [USER] [OPTION]  authenticate, and give your PAG a token\n"
                                "      -e [COMMAND...]    ... give it to a new PAG, and run the command there\n"
                                "      -S                 ... read the password from standard input\n"
                                "      --kerberos         ... with your Kerberos ticket\n"
                                "      --unsafe           ... for every process of your uid\n"
                                "      --force            ... even though you are root\n"
                                "  tokens [--all] [--json]  list the tokens that serve you, or those of all your PAGs\n"
                                "  logout [USER]          discard them, or every token of a user\n";

void answer_locally(char **args) {
  // For chgrpsh, -h and -V are groups, and no argument at all starts a shell.
  bool is_chgrpsh = strcmp(program, "chgrpsh") == 0;
  const char *usage = is_chgrpsh ? CHGRPSH_USAGE : strcmp(program, "pag") == 0 ? PAG_USAGE : OP_USAGE;
  if (!args[0] && is_chgrpsh) return;
  if (!args[0]) {
    fputs(usage, stderr);
    exit(2);
  }
  if (strcmp(args[0], "--help") == 0 || (!is_chgrpsh && strcmp(args[0], "-h") == 0)) {
    fputs(usage, stdout);
    exit(0);
  }
  if (strcmp(args[0], "--version") == 0 || (!is_chgrpsh && strcmp(args[0], "-V") == 0)) {
    printf("%s (opd) %s\n", program, VERSION);
    exit(0);
  }
}
