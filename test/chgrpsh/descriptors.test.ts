import { expect, test } from "vitest";
import { succeeds } from "../host/outcomes.ts";
import { Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

useHost();

const shell = (script: string) => succeeds("alice", ["bash", "-c", script], { groups: [] });

test.each(["chgrpsh +lab", "pag new"])("%s keeps hundreds at their numbers, and adds none", async (command) => {
  const open = 'cd $(mktemp -d); for n in $(seq 3 9) $(seq 12 2 900); do eval "exec $n>f$n"; done; ulimit -n 700';
  const look = "find /proc/$$/fd -mindepth 1 ! -name [012] -printf '%f %l\\n'; exit";
  const [outside = "", inside] = (
    await shell(`${open}; look=$(cat <<'END'\n${look}\nEND\n); sh -c "$look"; echo =====; ${command} "$look"`)
  ).split("=====\n");
  expect(outside).toMatch(/^900 \/tmp\/.*\/f900$/m);
  expect(inside).toBe(outside);
});

test("process substitution and flock work", async () => {
  expect(await shell("chgrpsh +lab cat <(echo one) <(echo two)")).toBe("one\ntwo\n");
  expect(await shell("exec 9>/tmp/lock; chgrpsh +lab flock 9; flock -n /tmp/lock true || echo held")).toBe("held\n");
});

test("a pipe that the command closes is closed, while the command runs", async () => {
  const script = `cd $(mktemp -d); mkfifo out back; { cat out; echo closed >back; } &
    chgrpsh +lab 'echo sent >&7; exec 7>&-; cat back' 7>out`;
  expect(await shell(script)).toBe("sent\nclosed\n");
});

test("a record lock that chgrpsh was started with is held to the end", async () => {
  const lock = "import fcntl, os, sys; f = open('/tmp/record', 'w'); fcntl.lockf(f, fcntl.LOCK_EX | fcntl.LOCK_NB)";
  const holder = `${lock}; os.set_inheritable(f.fileno(), True); os.execvp('chgrpsh', sys.argv[1:])`;
  const rival = `python3 -c "${lock}" 2>&1 | grep -o BlockingIOError`;
  expect(await succeeds("alice", ["python3", "-c", holder, "chgrpsh", "+lab", rival])).toBe("BlockingIOError\n");
});

test("a command that cannot start says so, whatever numbers are taken", async () => {
  const script = 'for n in $(seq 3 40); do eval "exec $n</dev/null"; done; chgrpsh +lab /no/such x 2>&1; echo $?';
  expect(await shell(script)).toMatch(/cannot run \/no\/such.*\n127\n$/);
});

test("a further descriptor for the caller's terminal becomes the pty", async () => {
  const terminal = await Terminal.open("alice");
  const shown = await terminal.run("chgrpsh +lab 'readlink /proc/$$/fd/0 /proc/$$/fd/7 /proc/$$/fd/8' 7>&1 8</dev/tty");
  const [pty, ...further] = shown.trim().split("\r\n");
  expect(pty).toMatch(/^\/dev\/pts\//);
  expect(pty).not.toBe(terminal.path);
  expect(further).toEqual([pty, pty]);
});
