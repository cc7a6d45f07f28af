// Hashes a password with the system's crypt. Reads "SETTING\0PASSWORD"; an empty setting means a new salt.
#include <crypt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_INPUT 8192
#define EXIT_BAD_INPUT 2

int main(void) {
  static char input[LARGEST_INPUT];
  static struct crypt_data work;
  size_t length = fread(input, 1, sizeof input - 1, stdin);
  size_t setting_length = strlen(input);
  if (!feof(stdin)) return EXIT_BAD_INPUT;
  if (setting_length >= length) return EXIT_BAD_INPUT;
  const char *password = input + setting_length + 1;
  const char *setting = input;
  if (setting_length == 0) setting = crypt_gensalt(NULL, 0, NULL, 0);
  if (!setting) return EXIT_FAILURE;
  const char *hash = crypt_rn(password, setting, &work, sizeof work);
  if (!hash) return EXIT_FAILURE;
  if (fputs(hash, stdout) < 0) return EXIT_FAILURE;
  if (fflush(stdout) != 0) return EXIT_FAILURE;
  return EXIT_SUCCESS;
}
