// Both ends of proving a Kerberos ticket through GSSAPI. The proof is bound to the daemon's nonce, so one that was made
// for ssh, or for another call, is of no use.
//   kerberos prove SERVICE NONCE          as the caller: writes the proof to standard output
//   kerberos check SERVICE NONCE KEYTAB   for the daemon: reads it, and prints the seconds left and the principal
#include <gssapi/gssapi_ext.h>
#include <gssapi/gssapi_krb5.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_PROOF 65536
#define EXIT_USAGE 2

enum argument { MODE = 1, SERVICE, NONCE, KEYTAB };

static void must(OM_uint32 major, OM_uint32 minor) {
  if (major == GSS_S_COMPLETE) return;
  OM_uint32 code = minor ? minor : major;
  int code_type = minor ? GSS_C_MECH_CODE : GSS_C_GSS_CODE;
  OM_uint32 ignored;
  OM_uint32 more = 0;
  gss_buffer_desc text = GSS_C_EMPTY_BUFFER;
  gss_display_status(&ignored, code, code_type, GSS_C_NO_OID, &more, &text);
  fprintf(stderr, "%.*s\n", (int)text.length, text.value ? (char *)text.value : "");
  exit(EXIT_FAILURE);
}

static gss_name_t name_of(char *service) {
  OM_uint32 minor = 0;
  gss_name_t name;
  gss_OID form = strchr(service, '/') ? (gss_OID)GSS_KRB5_NT_PRINCIPAL_NAME : GSS_C_NT_HOSTBASED_SERVICE;
  OM_uint32 major = gss_import_name(&minor, &(gss_buffer_desc){strlen(service), service}, form, &name);
  must(major, minor);
  return name;
}

static int prove(gss_name_t service, gss_channel_bindings_t binding) {
  OM_uint32 minor = 0;
  gss_ctx_id_t context = GSS_C_NO_CONTEXT;
  gss_buffer_desc proof;
  OM_uint32 major = gss_init_sec_context(&minor, GSS_C_NO_CREDENTIAL, &context, service, gss_mech_krb5, 0, 0, binding,
                                         GSS_C_NO_BUFFER, NULL, &proof, NULL, NULL);
  must(major, minor);
  size_t written = fwrite(proof.value, 1, proof.length, stdout);
  return written == proof.length ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int check(gss_name_t service, gss_channel_bindings_t binding, const char *keytab) {
  static char data[LARGEST_PROOF];
  size_t length = fread(data, 1, sizeof data, stdin);
  gss_buffer_desc proof = {length, data};
  gss_buffer_desc reply;
  gss_buffer_desc text;
  OM_uint32 minor = 0;
  OM_uint32 flags = 0;
  OM_uint32 seconds = 0;
  gss_ctx_id_t context = GSS_C_NO_CONTEXT;
  gss_cred_id_t keys;
  gss_name_t client;
  // The nonce stops replays. The library's own cache of them is in /var/tmp, where any user can take its name first.
  gss_key_value_element_desc settings[] = {{"keytab", keytab}, {"rcache", "none:"}};
  gss_key_value_set_desc store = {sizeof settings / sizeof *settings, settings};
  OM_uint32 major = gss_acquire_cred_from(&minor, service, GSS_C_INDEFINITE, gss_mech_set_krb5, GSS_C_ACCEPT, &store,
                                          &keys, NULL, NULL);
  must(major, minor);
  major =
      gss_accept_sec_context(&minor, &context, keys, &proof, binding, &client, NULL, &reply, &flags, &seconds, NULL);
  must(major, minor);
  // The library also accepts a proof with no binding at all.
  if (!(flags & GSS_C_CHANNEL_BOUND_FLAG)) must(GSS_S_BAD_BINDINGS, 0);
  if (flags & GSS_C_ANON_FLAG) must(GSS_S_BAD_BINDINGS, 0);
  major = gss_display_name(&minor, client, &text, NULL);
  must(major, minor);
  int printed = printf("%u %.*s", seconds, (int)text.length, (char *)text.value);
  return printed < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv) {
  int last = argc - 1;
  bool proves = last == NONCE && strcmp(argv[MODE], "prove") == 0;
  bool checks = last == KEYTAB && strcmp(argv[MODE], "check") == 0;
  if (!proves && !checks) return EXIT_USAGE;
  struct gss_channel_bindings_struct binding = {.application_data = {strlen(argv[NONCE]), argv[NONCE]}};
  gss_name_t service = name_of(argv[SERVICE]);
  if (proves) return prove(service, &binding);
  return check(service, &binding, argv[KEYTAB]);
}
