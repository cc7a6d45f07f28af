#include "client.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char OP_USAGE[] = "Usage: op MNEMONIC [ARGUMENT...]\n"
                               "       op -l [--json]\n"
                               "\n"
                               "Runs an operation that /etc/op.access allows you. Every call is logged.\n"
                               "\n"
                               "  -l, --list     list what you may run, with the allowed arguments\n"
                               "      --json     with -l, print JSON\n"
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

void answer_locally(char **args) {
  bool is_op = strcmp(program, "op") == 0;
  if (!args[0] && !is_op) return;
  if (!args[0]) {
    fputs(OP_USAGE, stderr);
    exit(2);
  }
  if (strcmp(args[0], "--help") == 0 || (is_op && strcmp(args[0], "-h") == 0)) {
    fputs(is_op ? OP_USAGE : CHGRPSH_USAGE, stdout);
    exit(0);
  }
  if (strcmp(args[0], "--version") == 0 || (is_op && strcmp(args[0], "-V") == 0)) {
    printf("%s (opd) %s\n", program, VERSION);
    exit(0);
  }
}
