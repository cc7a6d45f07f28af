#include "addon.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

int64_t integer_of(napi_env env, napi_value value) {
  int64_t integer;
  napi_status status = napi_get_value_int64(env, value, &integer);
  return status == napi_ok ? integer : -1;
}

char *string_of(napi_env env, napi_value value) {
  size_t length;
  napi_status status = napi_get_value_string_latin1(env, value, NULL, 0, &length);
  if (status != napi_ok) return NULL;
  char *string = malloc(length + 1);
  if (!string) return NULL;
  status = napi_get_value_string_latin1(env, value, string, length + 1, NULL);
  if (status != napi_ok || strlen(string) != length) {
    free(string);
    return NULL;
  }
  return string;
}

napi_value number(napi_env env, int64_t value) {
  napi_value made = NULL;
  napi_create_int64(env, value, &made);
  return made;
}

napi_value result(napi_env env, long value) {
  return number(env, value < 0 ? -errno : value);
}

napi_value numbers(napi_env env, const uint32_t *values, size_t count) {
  napi_value array = NULL;
  napi_create_array_with_length(env, count, &array);
  for (size_t i = 0; i < count; i++) {
    napi_set_element(env, array, i, number(env, values[i]));
  }
  return array;
}

napi_value element(napi_env env, napi_value array, uint32_t index) {
  napi_value value = NULL;
  napi_get_element(env, array, index, &value);
  return value;
}

void set(napi_env env, napi_value object, const char *name, napi_value value) {
  napi_set_named_property(env, object, name, value);
}

NAPI_MODULE_INIT() {
  static const struct {
    const char *name;
    napi_callback call;
  } calls[] = {
      {"listen", listen_at},
      {"accept", accept_from},
      {"connect", connect_stream},
      {"connectDatagram", connect_datagram},
      {"socketPair", socket_pair},
      {"send", send_bytes},
      {"receive", receive_bytes},
      {"peer", peer_of},
      {"peerPidfd", peer_pidfd},
      {"openPidfd", open_pidfd},
      {"hasExited", has_exited},
      {"takeReadLease", take_read_lease},
      {"lock", lock_file},
      {"stateOfFiles", state_of_files},
      {"setFileIdentity", set_file_identity},
      {"leaveSessionKeyring", leave_session_keyring},
      {"forbidCoreDumps", forbid_core_dumps},
      {"boundStoreRead", bound_store_read},
      {"watch", watch},
      {"watchFor", watch_for},
      {"unwatch", unwatch},
      {"ask", ask},
  };
  for (size_t i = 0; i < sizeof calls / sizeof *calls; i++) {
    napi_value function;
    napi_create_function(env, calls[i].name, NAPI_AUTO_LENGTH, calls[i].call, NULL, &function);
    set(env, exports, calls[i].name, function);
  }
  return exports;
}
