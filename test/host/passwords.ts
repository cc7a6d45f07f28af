import { beforeEach, onTestFinished } from "vitest";
import { primaryGidOf, setPassword } from "./accounts.ts";
import { writeFile } from "./files.ts";
import { start } from "./run.ts";

export const passwordOf = (user: string) => `${user}'s secret`;
export const typed = (user: string) => ({ input: `${passwordOf(user)}\n` });

/** pam_unix without its own pause after a failure, which would only slow the tests. */
export const PAM_UNIX = "auth required pam_unix.so nodelay\naccount required pam_unix.so\n";

/** After `useHost`. */
export function usePasswords(...users: string[]): void {
  beforeEach(() => {
    for (const user of users) setPassword(user, passwordOf(user));
    writeFile("/etc/pam.d/op", PAM_UNIX);
  });
}

/** Keeps a process in a new PAG until the test ends. Others that are started with `inside` are in that PAG too. */
export async function newPag(user: string) {
  const holder = start(user, ["pag", "new", "pag id; exec cat"]);
  onTestFinished(() => void holder.process.stdin.end());
  const pag = Number((await holder.printed(/\d+\n/))[0]);
  return { pag, holder, inside: { groups: [primaryGidOf(user), pag] } };
}
