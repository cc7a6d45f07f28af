import assert from "node:assert";
import { rmSync } from "node:fs";
import { Tokens } from "../../../dist/daemon/root/services/pags/tokens.js";
import { setPassword } from "../../host/accounts.ts";
import { writeFile, writePolicy } from "../../host/files.ts";
import { processesWith } from "../../host/processes.ts";
import { run, start } from "../../host/run.ts";
import { until } from "../../host/until.ts";
import { signIn, startWeb } from "../../host/web.ts";
import { atEndOfTrial, skip } from "../host.ts";
import { objectionIn, refuses, servesOthers, sized, type Trial, times, timesOut, works } from "../trial.ts";

export function givePassword(user: string, password: string): void {
  setPassword(user, password);
  writeFile("/etc/pam.d/op", "auth required pam_unix.so nodelay\naccount required pam_unix.so\n");
}

function prompt() {
  const running = start("alice", ["op", "-S", "secret"]);
  atEndOfTrial(() => running.process.stdin.end());
  return { shown: running.printed(/password/, "stderr"), outcome: running.done.then(objectionIn) };
}

/** Makes PAM's account check hang for alice. Gives the process ids of the stuck modules, which end with their checkers. */
function hangAccountCheck(): () => number[] {
  const script = writeFile(
    "/etc/hang",
    '#!/bin/sh\n[ "$PAM_USER" != alice ] || exec /usr/bin/tail -f /etc/hang --pid $PPID\n',
    0o755,
  );
  writeFile("/etc/pam.d/op", `account required pam_exec.so quiet ${script}\n`);
  atEndOfTrial(() => rmSync("/etc/pam.d/op"));
  return () => processesWith("/etc/hang\x00--pid");
}

export const LOGIN_LIMITS: Record<string, Trial> = {
  "Password prompts of one uid": {
    async run() {
      givePassword("alice", "secret");
      await Promise.all(times(8, prompt).map(({ shown }) => shown));
      for (const { outcome } of times(40, prompt)) refuses(await outcome, /8 password prompts open/);
      await servesOthers();
    },
  },
  "Time to answer a prompt": {
    async run() {
      givePassword("alice", "secret");
      const { shown, outcome } = prompt();
      await shown;
      await timesOut(outcome, 120, /no password was given/);
    },
  },
  "An answer to a prompt": sized([4096, 400_000], /no password was given/, async (bytes) => {
    // PAM itself takes less, so this one is only heard, and the right one follows.
    givePassword("alice", "secret");
    return objectionIn(await run("alice", ["op", "-S", "secret"], { input: `${"x".repeat(bytes)}\nsecret\n` }));
  }),
  "Time for PAM's account check": {
    async run() {
      const stuck = hangAccountCheck();
      const outcome = run("alice", ["op", "true"]).then(objectionIn);
      await until("the module to hang", () => stuck().length > 0);
      await timesOut(outcome, 15, /gave no answer/);
      await until("the module to be ended", () => stuck().length === 0);
    },
  },
  "Unanswered account checks of one account": {
    async run() {
      atEndOfTrial((await startWeb()).stop);
      const [alice, bob] = [await signIn("alice"), await signIn("bob")];
      const stuck = hangAccountCheck();
      const pages = times(40, () => alice.get("/"));
      assert.equal((await Promise.race(pages)).status, 401);
      await until("32 modules to hang", () => stuck().length === 32);
      assert.equal((await bob.get("/")).status, 200);
      await skip(15);
      await Promise.all(pages);
    },
  },
  "Time to open or to close a PAM session": {
    // In real time, since the clock is the helper's and not the daemon's.
    async run() {
      writePolicy("held /usr/bin/true; users=alice,bob session\n");
      const hangs = "case $PAM_RUSER:$PAM_TYPE in alice:open_session | bob:close_session) exec sleep 100; esac";
      const hook = writeFile("/etc/session-hook", `#!/bin/sh\n${hangs}\n`, 0o755);
      writeFile("/etc/pam.d/op", `account required pam_unix.so\nsession required pam_exec.so ${hook}\n`);
      const began = performance.now();
      const [opening, closing] = ["alice", "bob"].map((user) => start(user, ["op", "held"]).done.then(objectionIn));
      refuses(await opening, /session/);
      assert.ok(performance.now() - began > 29_000, "it gave up early");
      works(await closing);
      rmSync("/etc/pam.d/op");
    },
  },
  "Tries at a password": sized([3, 30], /wrong 3 times/, async (tries) => {
    givePassword("alice", "secret");
    return objectionIn(await run("alice", ["op", "-S", "secret"], { input: `${"x\n".repeat(tries - 1)}secret\n` }));
  }),
  "A token": {
    async run() {
      givePassword("alice", "secret");
      const session = start("alice", ["pag", "login", "-S", "-e", "while read _; do op -n secret; echo is $?; done"]);
      atEndOfTrial(() => session.process.stdin.end());
      session.process.stdin.write("secret\n\n");
      await session.printed(/is 0\n/);
      await skip(36_000 - 60);
      session.process.stdin.write("\n");
      await session.printed(/is 0\nis 0\n/);
      await skip(120);
      session.process.stdin.write("\n");
      await session.printed(/is 0\nis 0\nis 1\n/);
    },
  },
  "Tokens of one uid": {
    // Without the daemon, where each would cost a password.
    async run() {
      const tokens = new Tokens({ carriedBy: () => 0 }, { withStanding: async () => [] });
      for (let pag = 1; pag <= 10_000; pag++) tokens.grant({ pag, uid: 7, user: "ann", source: "login" }, 60);
      const held = await tokens.all();
      tokens.revoke("ann", 7);
      assert.deepEqual([held.length, held[0].pag], [2000, 10_000]);
    },
  },
  "New PAGs of one uid": {
    // clock.js makes it a thousandth.
    async run() {
      const make = async (user: string, count: number) =>
        objectionIn(await run(user, ["sh", "-c", `for n in $(seq ${count}); do pag new true; done`]));
      works(await make("alice", 100));
      refuses(await make("alice", 200), /made 100 PAGs today/);
      works(await make("bob", 1));
      await skip(86_400);
      works(await make("alice", 1));
    },
  },
};
