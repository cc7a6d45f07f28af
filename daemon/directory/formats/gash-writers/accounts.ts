import { type AllRecords, NO_SHELL, type UserRecord } from "../../../../policy/gash/model.ts";
import { LOCKED, whyNot } from "../../../../policy/gash/syntax.ts";
import { fileOf } from "./lines.ts";
import { perRecord } from "./remembering.ts";

export interface Password {
  readonly name: string;
  readonly hash: string | null;
  /** In seconds since 1970, or 0 if unknown. */
  readonly changed: number;
  readonly expires: number | null;
  readonly active: boolean;
}

/** An inactive user has no shell, for the hosts that never see the shadow file. */
const passwdLine = perRecord(
  ({ name, uid, gid, fullName, office, phone, homePhone, home, shell, active }: UserRecord) => {
    const details = [fullName, office, phone, homePhone].join().replace(/,+$/, "");
    return [name, "x", uid, gid, details, home, active ? shell : NO_SHELL].join(":");
  },
);

export function passwdFile({ user }: Pick<AllRecords, "user">): string {
  return fileOf(user.map((one) => passwdLine(one)));
}

/** A lock stops only passwords. The expiry stops keys too. */
const shadowLine = perRecord(({ name, hash, changed, expires, active }: Password, hasExpired: boolean) => {
  if (whyNot("user name", name)) return "";
  const usable = hash && !whyNot("password hash", hash) ? hash : LOCKED;
  // Day 0 would demand a new password.
  const day = Math.floor(changed / 86400) || "";
  const end = expires === null ? "" : Math.floor(expires / 86400);
  const [secret, last] = active ? [usable, end] : [usable.replace(/^!?/, "!"), hasExpired ? end : 1];
  return [name, secret, day, "", "", "", "", last, ""].join(":");
});

export function shadowFile(passwords: readonly Password[], now: number): string {
  return fileOf(passwords.map((one) => shadowLine(one, (one.expires ?? Infinity) <= now)).filter(Boolean));
}

const peopleLine = perRecord((one: UserRecord, domain: string) =>
  [one.name, one.fullName, one.office, one.phone, `${one.signature ?? one.name}@${domain}`].join("\t"),
);

export function peopleFile({ user }: Pick<AllRecords, "user">, domain: string): string {
  return fileOf(user.filter(({ active }) => active).map((one) => peopleLine(one, domain)));
}
