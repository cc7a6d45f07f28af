import type { Daemon } from "../host/daemon.ts";
import type { Syslog } from "../host/syslog.ts";

export interface Goal {
  text: string;
  met: boolean;
}

export interface Result {
  /** The first row is the heading. */
  table: string[][];
  goals: Goal[];
}

/** One measurement. It starts with the standard accounts, ONE_RULE as the policy, a new daemon and an empty directory. */
export type Section = (host: { daemon: Daemon; syslog: Syslog }) => Promise<Result>;

export const ONE_RULE = "nothing /usr/bin/true; users=olive\n";
