// System calls that Node lacks. native/addon.ts gives the types. A call that fails returns -errno.
#pragma once
#define NAPI_VERSION 8
#include <node_api.h>
#include <stddef.h>

#define CALL(name) napi_value name(napi_env env, napi_callback_info info)
#define ARGUMENTS(count)                                                                                               \
  napi_value args[count];                                                                                              \
  napi_get_cb_info(env, info, &(size_t){count}, args, NULL, NULL)

CALL(listen_at);
CALL(accept_from);
CALL(connect_stream);
CALL(connect_datagram);
CALL(socket_pair);
CALL(send_bytes);
CALL(receive_bytes);
CALL(peer_of);
CALL(peer_pidfd);
CALL(open_pidfd);
CALL(has_exited);
CALL(take_read_lease);
CALL(lock_file);
CALL(state_of_files);
CALL(set_file_identity);
CALL(leave_session_keyring);
CALL(forbid_core_dumps);
CALL(bound_store_read);
CALL(watch);
CALL(watch_for);
CALL(unwatch);
CALL(ask);

// -1, which no call accepts, for anything but a number.
int64_t integer_of(napi_env env, napi_value value);
// A copy of a Latin-1 string, or NULL if it is no string or holds a NUL.
char *string_of(napi_env env, napi_value value);
napi_value number(napi_env env, int64_t value);
// The result of a system call, or -errno.
napi_value result(napi_env env, long value);
napi_value numbers(napi_env env, const uint32_t *values, size_t count);
napi_value element(napi_env env, napi_value array, uint32_t index);
void set(napi_env env, napi_value object, const char *name, napi_value value);
