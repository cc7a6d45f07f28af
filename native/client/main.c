#include "client.h"
#include "credentials.h"
#include "echo.h"
#include "edit.h"
#include "sudo.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Otherwise our socket, or the first file that the command opens, would become its standard output.
static void fill_closed_descriptors(void) {
  for (int i = 0; i < 3; i++)
    if (fcntl(i, F_GETFD) < 0 && open("/dev/null", O_RDWR) != i) die("cannot open /dev/null");
}

static void send_request(int daemon, char **args) {
  bool is_sudo = is_sudo_name(program);
  struct writer out = is_sudo ? begin_frame("sudo", 5) : begin_frame(program, 3);
  if (is_sudo) {
    put_text(&out, "name");
    put_text(&out, program);
    put_text(&out, "isForked");
    put_bool(&out, is_forked());
  }
  put_text(&out, "version");
  put_number(&out, WIRE_VERSION);
  put_text(&out, "args");
  put_strings(&out, args);
  put_text(&out, "env");
  put_strings(&out, environ);
  if (out.failed) die("out of memory");
  send_frame(daemon, &out, NULL, 0, FOREVER); // if the daemon cuts us short, its reply says why
}

static void answer_challenge(int daemon, struct cursor challenge) {
  struct bytes nonce = bytes_field(challenge, "nonce");
  struct writer out = begin_frame("answer", 1);
  put_text(&out, "nonce");
  put_bytes(&out, nonce.data, nonce.length);
  send_frame(daemon, &out, NULL, 0, FOREVER);
}

// The daemon has read sudo's flags, and leaves this one to us. Gives the connection to go on with.
static int act_on_flag(int daemon, struct cursor result, char **args) {
  close(daemon);
  char *flag = string_field(result, "value");
  if (*result.malformed || is_forked())
    die("opd sent a reply that this program cannot read; install matching versions");
  answer_sudo_locally(flag);
  free(flag);
  fork_for_background();
  int again = connect_to_daemon();
  send_request(again, args);
  return again;
}

int main(int argc, char **argv) {
  char **args = argc > 0 ? argv + 1 : argv;
  const char *name = argc > 0 ? argv[0] : "";
  if (strrchr(name, '/')) name = strrchr(name, '/') + 1;
  if (strcmp(name, "chgrpsh") == 0 || strcmp(name, "pag") == 0 || is_sudo_name(name)) program = name;
  fill_closed_descriptors();
  if (!is_sudo_name(program)) {
    answer_locally(args);
  } else if (!args[0] || !args[1]) {
    answer_sudo_locally(args[0]);
  }
  int daemon = connect_to_daemon();
  send_request(daemon, args);
  for (;;) {
    struct frame reply;
    if (!receive_frame(daemon, &reply, LARGEST_REPLY, FOREVER))
      die("opd stopped before it answered, and nothing was run; try again");
    if (is_kind(reply.map, "granted")) show_typing(false); // an older daemon sends no `prompted`
    if (is_kind(reply.map, "granted")) release_parent();
    if (is_kind(reply.map, "done") && is_sudo_name(program)) check_daemon_knows_sudo(reply.map);
    if (is_kind(reply.map, "granted"))
      attend_command(daemon, reply.map);
    else if (is_kind(reply.map, "challenge"))
      answer_challenge(daemon, reply.map);
    else if (is_kind(reply.map, "prompt"))
      answer_prompt(daemon, reply.map);
    else if (is_kind(reply.map, "prompted"))
      end_prompts(daemon, reply.map);
    else if (is_kind(reply.map, "ticket"))
      answer_with_ticket(daemon, reply.map);
    else if (is_kind(reply.map, "edit"))
      daemon = edit_files(daemon, reply.map);
    else if (is_kind(reply.map, "notice"))
      show_notice(reply.map, "text");
    else if (is_kind(reply.map, "result") && is_sudo_name(program))
      daemon = act_on_flag(daemon, reply.map, args);
    else
      finish(reply.map);
    discard_frame(&reply);
  }
}
