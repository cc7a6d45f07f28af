import { type AllRecords, NO_SHELL } from "../../../../policy/gash/model.ts";
import { LOCKED, whyNot } from "../../../../policy/gash/syntax.ts";
import { fileOf } from "./lines.ts";

export interface Password {
  readonly name: string;
  readonly hash: string | null;
  /** In seconds since 1970, or 0 if unknown. */
  readonly changed: number;
  readonly expires: number | null;
  readonly active: boolean;
}

/** An inactive user has no shell, for the hosts that never see the shadow file. */
export function passwdFile({ user }: AllRecords): string {
  return fileOf(
    user.map(({ name, uid, gid, fullName, office, phone, homePhone, home, shell, active }) => {
      const details = [fullName, office, phone, homePhone].join().replace(/,+$/, "");
      return [name, "x", uid, gid, details, home, active ? shell : NO_SHELL].join(":");
    }),
  );
}

/** A lock stops only passwords. The expiry stops keys too. */
export function shadowFile(passwords: readonly Password[], now: number): string {
  return fileOf(
    passwords
      .filter(({ name }) => !whyNot("user name", name))
      .map(({ name, hash, changed, expires, active }) => {
        const usable = hash && !whyNot("password hash", hash) ? hash : LOCKED;
        // Day 0 would demand a new password.
        const day = Math.floor(changed / 86400) || "";
        const end = expires === null ? "" : Math.floor(expires / 86400);
        if (active) return `${name}:${usable}:${day}:::::${end}:`;
        return `${name}:${usable.replace(/^!?/, "!")}:${day}:::::${(expires ?? Infinity) <= now ? end : 1}:`;
      }),
  );
}

export function peopleFile({ user }: AllRecords, domain: string): string {
  return fileOf(
    user
      .filter(({ active }) => active)
      .map((one) =>
        [one.name, one.fullName, one.office, one.phone, `${one.signature ?? one.name}@${domain}`].join("\t"),
      ),
  );
}
