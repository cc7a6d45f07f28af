// passwd, shadow and user_info. No message repeats a field but the name, since a shifted field could be a hash.

import { NO_SHELL, type UserRecord } from "../../../../policy/gash/model.ts";
import { LOCKED, whyNot } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { fieldsIn, idIn, type Line, linesOf, type Place, type Report, withoutSocialSecurityNumbers } from "./lines.ts";

export const ACCOUNT_DETAILS = ["gid", "fullName", "office", "phone", "homePhone", "home", "shell", "active"] as const;

export interface Account extends Pick<UserRecord, "name" | "uid" | (typeof ACCOUNT_DETAILS)[number]> {
  readonly at: Place;
  readonly hash: string | undefined;
  /** When the password was set, in seconds since 1970. */
  readonly changed: number | undefined;
  /** Likewise. */
  readonly expiry: number | undefined;
  readonly secret: Secret | undefined;
}

export interface Secret {
  readonly at: Place;
  readonly hash: string;
  /** All in seconds since 1970. */
  readonly changed: number | undefined;
  readonly expires: number | undefined;
  /** When a password that is not changed disables the account. */
  readonly lapses: number | undefined;
  /** The password must be changed some day. */
  readonly ages: boolean;
}

const DAY = 86_400;
/** As chage has it, a maximum age of this many days is none. */
const AGELESS = 10_000;

export function isNisLine({ at, text }: Line, report: Report): boolean {
  if (/^[+-]/.test(text)) report.skip(at, "a + or - line", "it refers to NIS; import the map's own source");
  return /^[+-]/.test(text);
}

export function readShadow(file: SourceFile, report: Report): Map<string, Secret> {
  const secrets = new Map<string, Secret>();
  for (const line of linesOf(file, report).filter((one) => !isNisLine(one, report))) {
    const [name = "", hash, ...rest] = fieldsIn(line.text);
    const days = rest.slice(0, 6);
    const first = secrets.get(name);
    if (hash === undefined) report.error(line.at, "this is no shadow line; write name:hash:day of change:...");
    else if (!days.every((field) => /^(\d{0,6}|-1)$/.test(field)))
      report.error(line.at, "a field after the hash is no count of days; write up to six digits, or leave it empty");
    else if (!first) secrets.set(name, { at: line.at, hash, ...agingIn(days) });
    else if (first.hash !== hash) report.error(line.at, `line ${first.at.line} gives this user another hash; keep one`);
    else report.skip(line.at, "this line", `line ${first.at.line} is the one that counts for this user; keep one`);
  }
  return secrets;
}

function agingIn(days: readonly string[]): Omit<Secret, "at" | "hash"> {
  const [changed, , maximumAge, , grace, expires] = days.map((field) =>
    /^\d/.test(field) ? Number(field) * DAY : undefined,
  );
  const lapses = changed && maximumAge !== undefined && grace !== undefined ? changed + maximumAge + grace : undefined;
  return { changed, expires, lapses, ages: changed === 0 || (maximumAge ?? Infinity) < AGELESS * DAY };
}

export function readAccounts(
  file: SourceFile,
  report: Report,
  secrets: ReadonlyMap<string, Secret>,
  now: number,
): Account[] {
  const lines = linesOf(file, report).filter((line) => !isNisLine(line, report));
  const longer = lines.find(({ text }) => fieldsIn(text).slice(7).some(Boolean));
  if (longer)
    report.skip(longer.at, "the fields after the shell, here and below", "social security numbers are not kept");
  return lines.flatMap((line) => readAccount(line, report, secrets, now) ?? []);
}

function readAccount(
  { at, text }: Line,
  report: Report,
  secrets: ReadonlyMap<string, Secret>,
  now: number,
): Account | undefined {
  const [name = "", written = "", uidText = "", gidText = "", gecos = "", home = "", shell] = fieldsIn(text);
  const [uid, gid] = [idIn(uidText), idIn(gidText)];
  if (shell === undefined) return report.error(at, "this is no account; write name:hash:uid:gid:person:home:shell");
  if (uid === undefined || gid === undefined)
    return report.error(at, "the uid or the gid will not do; write numbers from 0 to 4294967294");

  const details = gecos.split(",").map(withoutSocialSecurityNumbers);
  if (withoutSocialSecurityNumbers(gecos) !== gecos) report.skip(at, "a social security number", "none is kept");
  if (details.slice(4).some(Boolean)) report.skip(at, "the person's details after the fourth", "only four are kept");
  const [fullName = "", office = "", phone = "", homePhone = ""] = details.slice(0, 4).map((detail, index) => {
    if (!whyNot("personal detail", detail)) return detail;
    return report.skip(at, `the person's detail ${index + 1}`, "it is too long, or has a \\ or a control character");
  });

  const secret = secrets.get(name);
  const hasExpired = Math.min(secret?.expires ?? Infinity, secret?.lapses ?? Infinity) <= now;
  // As in pam_unix, the shadow file's hash counts only where the passwd file points to it.
  const isShadowed = written === "x" || written === `##${name}`;
  if (secret && !isShadowed && secret.hash !== written && !/^[*!]/.test(secret.hash))
    report.skip(secret.at, `the hash of ${shown(name)}`, `${at.file} has its own; write x there to use this one`);
  const hash = usableHash(isShadowed ? secret?.hash : written, (isShadowed && secret?.at) || at, report);
  const isLocked = /^[*!]/.test(hash ?? LOCKED);
  return {
    at,
    name,
    uid,
    gid,
    fullName,
    office,
    phone,
    homePhone,
    home,
    shell: hasExpired ? NO_SHELL : shell || "/bin/sh",
    active: !hasExpired && !(shell === NO_SHELL && isLocked),
    hash: hasExpired && !isLocked ? `!${hash}` : hash,
    changed: secret && (secret.changed ?? 0),
    // Days 0 and 1 are no dates, but the usual way to disable an account.
    expiry: (secret?.expires ?? 0) > DAY ? secret?.expires : undefined,
    secret,
  };
}

function usableHash(hash: string | undefined, at: Place, report: Report): string | undefined {
  if (hash === undefined || !whyNot("password hash", hash)) return hash;
  report.warn(at, `the password is ${hash === "" ? "empty" : "no hash"}, so the account is locked until one is set`);
  return LOCKED;
}
