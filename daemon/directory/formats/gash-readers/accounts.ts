// passwd, shadow and user_info. No message repeats a field but the name, since a shifted field could be a hash.

import { NO_SHELL, type UserRecord } from "../../../../policy/gash/model.ts";
import { LOCKED, whyNot } from "../../../../policy/gash/syntax.ts";
import { parseId } from "../../../../policy/ids.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { fieldsIn, type Line, linesOf, type Place, type Report, withoutSocialSecurityNumbers } from "./lines.ts";

export const ACCOUNT_DETAILS = ["gid", "fullName", "office", "phone", "homePhone", "home", "shell", "active"] as const;

export interface Account extends Pick<UserRecord, "name" | "uid" | (typeof ACCOUNT_DETAILS)[number]> {
  readonly at: Place;
  readonly hash: string | undefined;
  /** When the password was set, in seconds since 1970. */
  readonly changed: number | undefined;
}

export interface Secret {
  readonly at: Place;
  readonly hash: string;
  /** Both in seconds since 1970. */
  readonly changed: number | undefined;
  readonly expires: number | undefined;
}

const DAY = 86_400;

export function isNisLine({ at, text }: Line, report: Report): boolean {
  if (/^[+-]/.test(text)) report.skip(at, "a + or - line", "it refers to NIS; import the map's own source");
  return /^[+-]/.test(text);
}

export function readShadow(file: SourceFile, report: Report): Map<string, Secret> {
  const secrets = new Map<string, Secret>();
  const time = (days = ""): number | undefined => (/^\d{1,6}$/.test(days) ? Number(days) * DAY : undefined);
  for (const line of linesOf(file, report).filter((one) => !isNisLine(one, report))) {
    const [name = "", hash, changed, , , , , expires] = fieldsIn(line.text);
    const first = secrets.get(name);
    if (hash === undefined) report.error(line.at, "this is no shadow line; write name:hash:day of change:...");
    else if (!first) secrets.set(name, { at: line.at, hash, changed: time(changed), expires: time(expires) });
    else if (first.hash !== hash) report.error(line.at, `line ${first.at.line} gives this user another hash; keep one`);
  }
  return secrets;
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
  const [uid, gid] = [parseId(uidText), parseId(gidText)];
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
  const hasExpired = (secret?.expires ?? Infinity) <= now;
  if (secret?.expires !== undefined && !hasExpired)
    report.skip(secret.at, "the day on which this account expires", "inactivate it then");
  const hash = usableHash(written === "x" ? secret?.hash : (secret?.hash ?? written), secret?.at ?? at, report);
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
  };
}

function usableHash(hash: string | undefined, at: Place, report: Report): string | undefined {
  if (hash === undefined || !whyNot("password hash", hash)) return hash;
  report.warn(at, `the password is ${hash === "" ? "empty" : "no hash"}, so the account is locked until one is set`);
  return LOCKED;
}
