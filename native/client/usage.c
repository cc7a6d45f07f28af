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

void answer_locally(char **args) {
  if (!args[0]) {
    fputs(OP_USAGE, stderr);
    exit(2);
  }
  if (strcmp(args[0], "--help") == 0 || strcmp(args[0], "-h") == 0) {
    fputs(OP_USAGE, stdout);
    exit(0);
  }
  if (strcmp(args[0], "--version") == 0 || strcmp(args[0], "-V") == 0) {
    printf("%s (opd) %s\n", program, VERSION);
    exit(0);
  }
}
