import { primaryGidOf, uidOf } from "./accounts.ts";

export interface Identity {
  /** The supplementary groups that the process holds. By default, those that a login would give it. */
  groups?: number[];
  /** Added to a login's few variables. */
  env?: Record<string, string>;
  cwd?: string;
  /** A command that runs as root and then execs the rest, such as `["nice", "-n", "-3"]`. */
  through?: string[];
}

/** How to start `argv` as a user: by name, or by a number that need not have an account. */
export function asUser(user: string | number, argv: string[], { groups, env, cwd = "/tmp", through = [] }: Identity) {
  const [uid, gid] = typeof user === "number" ? [user, user] : [uidOf(user), primaryGidOf(user)];
  const held = groups ?? (typeof user === "number" ? [] : undefined);
  const vector = held ? (held.length > 0 ? `--groups=${held}` : "--clear-groups") : "--init-groups";
  const [file = "", ...args] = [...through, "setpriv", `--reuid=${uid}`, `--regid=${gid}`, vector, "--", ...argv];
  const login = { PATH: process.env.PATH ?? "", HOME: `/home/${user}`, USER: `${user}`, SHELL: "/bin/bash" };
  return { file, args, cwd, env: { ...login, TERM: "xterm", ...env } };
}
