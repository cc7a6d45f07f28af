// Answers a batch of questions on a thread. Node's own pool has four threads, which four stuck look-ups would use up;
// this one grows, so a batch never waits behind another.
#include "addon.h"
#include "questions.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#define MOST_IDLE_THREADS 4

struct batch {
  struct batch *next;
  napi_deferred promise;
  uint32_t count;
  struct question questions[];
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t posted = PTHREAD_COND_INITIALIZER;
static struct batch *waiting;
static int idle_threads; // those that no waiting batch has claimed
// Only the main thread touches these two.
static napi_threadsafe_function deliver;
static size_t outstanding;

static struct batch *next_batch(void) {
  struct batch *batch = NULL;
  pthread_mutex_lock(&lock);
  if (idle_threads < MOST_IDLE_THREADS) {
    idle_threads++;
    while (!waiting) {
      pthread_cond_wait(&posted, &lock);
    }
    batch = waiting;
    waiting = batch->next;
  }
  pthread_mutex_unlock(&lock);
  return batch;
}

static void *work(void *first) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, NULL);
  for (struct batch *batch = first; batch; batch = next_batch()) {
    for (uint32_t i = 0; i < batch->count; i++) {
      answer(&batch->questions[i]);
    }
    napi_call_threadsafe_function(deliver, batch, napi_tsfn_nonblocking);
  }
  return NULL;
}

static int post(struct batch *batch) {
  pthread_mutex_lock(&lock);
  bool claimed = idle_threads > 0;
  if (claimed) {
    idle_threads--;
    batch->next = waiting;
    waiting = batch;
  }
  pthread_mutex_unlock(&lock);
  if (claimed) return pthread_cond_signal(&posted);
  pthread_t thread;
  int error = pthread_create(&thread, NULL, work, batch);
  if (error) return error;
  return pthread_detach(thread);
}

static napi_value value_of(napi_env env, const struct question *question) {
  if (question->error) return number(env, -question->error);
  napi_value value;
  if (!question->answer) {
    napi_get_null(env, &value);
    return value;
  }
  napi_status status = napi_create_string_latin1(env, question->answer, question->length, &value);
  if (status != napi_ok) return number(env, -ENOMEM);
  return value;
}

static void resolve(napi_env env, napi_value unused, void *context, void *data) {
  (void)unused;
  (void)context;
  if (!env) return;
  struct batch *batch = data;
  napi_value answers;
  napi_create_array_with_length(env, batch->count, &answers);
  for (uint32_t i = 0; i < batch->count; i++) {
    struct question *question = &batch->questions[i];
    napi_set_element(env, answers, i, value_of(env, question));
    free(question->text);
    free(question->answer);
  }
  napi_resolve_deferred(env, batch->promise, answers);
  free(batch);
  outstanding--;
  if (outstanding == 0) napi_unref_threadsafe_function(env, deliver);
}

// NULL if there is no memory for it, or for the function that delivers its answers.
static struct batch *new_batch(napi_env env, uint32_t count) {
  if (!deliver) {
    napi_value name;
    napi_status status = napi_create_string_latin1(env, "opd", NAPI_AUTO_LENGTH, &name);
    if (status != napi_ok) return NULL;
    napi_create_threadsafe_function(env, NULL, NULL, name, 0, 1, NULL, NULL, NULL, resolve, &deliver);
  }
  if (!deliver) return NULL;
  return calloc(1, sizeof(struct batch) + count * sizeof(struct question));
}

CALL(ask) {
  ARGUMENTS(1);
  uint32_t count = 0;
  napi_get_array_length(env, args[0], &count);
  struct batch *batch = new_batch(env, count);
  if (!batch) {
    napi_throw_error(env, "ENOMEM", "out of memory");
    return NULL;
  }
  batch->count = count;
  for (uint32_t i = 0; i < count; i++) {
    napi_value question = element(env, args[0], i);
    batch->questions[i].kind = integer_of(env, element(env, question, 0));
    batch->questions[i].number = integer_of(env, element(env, question, 1));
    batch->questions[i].text = string_of(env, element(env, question, 2));
  }
  napi_value promise;
  napi_create_promise(env, &batch->promise, &promise);
  if (outstanding == 0) napi_ref_threadsafe_function(env, deliver);
  outstanding++;
  int error = post(batch);
  if (error) {
    for (uint32_t i = 0; i < count; i++) {
      batch->questions[i].error = error;
    }
    resolve(env, NULL, NULL, batch);
  }
  return promise;
}
