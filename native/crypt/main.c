// Hashes a password with the system's crypt. Reads "SETTING\0PASSWORD"; an empty setting means a new salt.
#include <crypt.h>
#include <stdio.h>
#include <string.h>

int main(void) {
  static char input[8192];
  static struct crypt_data work;
  size_t length = fread(input, 1, sizeof input - 1, stdin);
  size_t setting_length = strlen(input);
  if (!feof(stdin) || setting_length >= length) return 2;
  const char *setting = setting_length > 0 ? input : crypt_gensalt(NULL, 0, NULL, 0);
  const char *hash = setting ? crypt_rn(input + setting_length + 1, setting, &work, sizeof work) : NULL;
  return hash && fputs(hash, stdout) >= 0 && fflush(stdout) == 0 ? 0 : 1;
}
