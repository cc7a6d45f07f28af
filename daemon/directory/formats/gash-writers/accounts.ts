import { type AllRecords, NO_SHELL, type UserRecord } from "../../../../policy/gash/model.ts";
import { LOCKED, whyNot } from "../../../../policy/gash/syntax.ts";
import type { Parts } from "../../../system/files/replace.ts";
import { eachRecord, perBatch } from "./remembering.ts";

export interface Password {
  readonly name: string;
  readonly hash: string | null;
  /** In seconds since 1970, or 0 if unknown. */
  readonly changed: number;
  readonly expires: number | null;
  readonly active: boolean;
}

/** An inactive user has no shell, for the hosts that never see the shadow file. */
const passwdLines = eachRecord(
  ({ name, uid, gid, fullName, office, phone, homePhone, home, shell, active }: UserRecord) => {
    const details = [fullName, office, phone, homePhone].join().replace(/,+$/, "");
    return `${[name, "x", uid, gid, details, home, active ? shell : NO_SHELL].join(":")}\n`;
  },
);

export function passwdFile({ user }: Pick<AllRecords, "user">): Parts {
  return passwdLines(user);
}

/** A lock stops only passwords. The expiry stops keys too. */
const shadowLines = eachRecord(({ name, hash, changed, expires, active }: Password, now: number) => {
  if (whyNot("user name", name)) return "";
  const usable = hash && !whyNot("password hash", hash) ? hash : LOCKED;
  // Day 0 would demand a new password.
  const day = Math.floor(changed / 86400) || "";
  const end = expires === null ? "" : Math.floor(expires / 86400);
  const hasExpired = expires !== null && expires <= now;
  const [secret, last] = active ? [usable, end] : [usable.replace(/^!?/, "!"), hasExpired ? end : 1];
  return `${[name, secret, day, "", "", "", "", last, ""].join(":")}\n`;
});

const expiriesIn = perBatch((batch: readonly Password[]) =>
  batch.flatMap(({ active, expires }) => (active ? [] : (expires ?? []))),
);

/** The times at which the shadow file changes by itself: the line of an inactive account does when it expires. */
export function shadowTimes(passwords: readonly Password[]): number[] {
  return expiriesIn(passwords).flat();
}

export function shadowFile(passwords: readonly Password[], now: number): Parts {
  // This gives the same lines as `now` does, and stays the same from one call to the next.
  const lastChange = shadowTimes(passwords).reduce(
    (last, time) => (time <= now ? Math.max(last, time) : last),
    -Infinity,
  );
  return shadowLines(passwords, lastChange);
}

const peopleLines = eachRecord(({ name, fullName, office, phone, signature, active }: UserRecord, domain: string) =>
  active ? `${[name, fullName, office, phone, `${signature ?? name}@${domain}`].join("\t")}\n` : "",
);

export function peopleFile({ user }: Pick<AllRecords, "user">, domain: string): Parts {
  return peopleLines(user, domain);
}
