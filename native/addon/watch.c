// Calls back from Node's event loop when a descriptor is ready.
#include "addon.h"

#include <errno.h>
#include <stdlib.h>
#include <uv.h>

struct watcher {
  uv_poll_t poll;
  napi_env env;
  napi_ref callback;
  napi_async_context context;
};

static void report_exception(napi_env env) {
  napi_value error;
  napi_status status = napi_get_and_clear_last_exception(env, &error);
  if (status == napi_ok) napi_fatal_exception(env, error);
}

static void on_ready(uv_poll_t *poll, int status, int events) {
  struct watcher *watcher = (struct watcher *)poll;
  napi_env env = watcher->env;
  napi_handle_scope scope;
  napi_value callback;
  napi_value global;
  napi_open_handle_scope(env, &scope);
  napi_get_reference_value(env, watcher->callback, &callback);
  napi_get_global(env, &global);
  // After an error, the next read or write says what it was.
  napi_value ready = number(env, status < 0 ? UV_READABLE | UV_WRITABLE : events);
  napi_status outcome = napi_make_callback(env, watcher->context, global, callback, 1, &ready, NULL);
  if (outcome == napi_pending_exception) report_exception(env);
  napi_close_handle_scope(env, scope);
}

static struct watcher *watcher_of(napi_env env, napi_value handle) {
  void *watcher = NULL;
  napi_unwrap(env, handle, &watcher);
  return watcher;
}

CALL(watch) {
  ARGUMENTS(2);
  uv_loop_t *loop;
  napi_get_uv_event_loop(env, &loop);
  struct watcher *watcher = calloc(1, sizeof *watcher);
  if (!watcher) return number(env, -ENOMEM);
  int failure = uv_poll_init(loop, &watcher->poll, integer_of(env, args[0]));
  if (failure) {
    free(watcher);
    return number(env, failure);
  }
  napi_value handle;
  napi_value name;
  watcher->env = env;
  napi_create_reference(env, args[1], 1, &watcher->callback);
  napi_create_string_latin1(env, "opd", NAPI_AUTO_LENGTH, &name);
  napi_async_init(env, NULL, name, &watcher->context);
  napi_create_object(env, &handle);
  napi_wrap(env, handle, watcher, NULL, NULL, NULL);
  return handle;
}

CALL(watch_for) {
  ARGUMENTS(2);
  struct watcher *watcher = watcher_of(env, args[0]);
  int events = integer_of(env, args[1]) & (UV_READABLE | UV_WRITABLE);
  if (!watcher) return number(env, -EBADF);
  return number(env, uv_poll_start(&watcher->poll, events, on_ready));
}

static void release(uv_handle_t *poll) {
  struct watcher *watcher = (struct watcher *)poll;
  napi_handle_scope scope;
  napi_open_handle_scope(watcher->env, &scope);
  napi_async_destroy(watcher->env, watcher->context);
  napi_delete_reference(watcher->env, watcher->callback);
  napi_close_handle_scope(watcher->env, scope);
  free(watcher);
}

CALL(unwatch) {
  ARGUMENTS(1);
  void *watcher = NULL;
  napi_status status = napi_remove_wrap(env, args[0], &watcher);
  if (status == napi_ok) uv_close(watcher, release);
  return NULL;
}
