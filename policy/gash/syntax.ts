// What each field may hold. Nothing that passes can add a line, a record, a mail header or a pipe to a generated file.
import { shown } from "../groups/names.ts";

export const LOCKED = "*";

const LABEL = "[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?";
// The last label is no number, or the name could be taken for an address.
const HOST = `(?=.{1,253}$)(?:${LABEL}\\.)*(?!\\d+$)${LABEL}`;
const WORD = "use up to 64 letters, digits and _ . -, and start with a letter, a digit or _";

const FORMS = {
  "user name": [/^[A-Za-z_][\w.-]{0,31}$/, "use up to 32 letters, digits and _ . -, and start with a letter"],
  name: [/^\w[\w.-]{0,63}$/, WORD],
  "alias name": [/^\w[\w.+-]{0,63}$/, WORD],
  "host name": [new RegExp(`^${HOST}$`), "use letters, digits and -: up to 63 between dots, and 253 in all"],
  "mail address": [
    new RegExp(`^\\w[\\w.+=-]{0,63}@${HOST}$`, "i"),
    "write name@host, with up to 64 before the @; files and pipes are not taken",
  ],
  path: [/^\/[\w./+@=-]{0,255}$/, "start with /, and use letters, digits and _ . / + @ = -, up to 256 in all"],
  "mount options": [/^(\w[\w.=-]*(,\w[\w.=-]*){0,30})?$/, "write up to 31, as ro,soft,vers=4"],
  code: [/^[a-z][a-z0-9]{2}$/, "write three lowercase letters or digits, starting with a letter"],
  mask: [/^([a-z0-9]{3}|[a-z0-9]{0,2}\*)?$/, "write a code, or its start and *, such as om*"],
  "event code": [/^(\*|[a-z]+\.([a-z]+|\*))$/, "write one such as user.create, user.* or *"],
  /** The name of a room or a type. */
  label: [/^[\p{L}\p{N}][\p{L}\p{N}_.#/+ -]{0,63}(?<! )$/u, "use up to 64 letters, digits, blanks and _ . # / + -"],
  /** Part of the passwd file's fifth field. */
  "personal detail": [
    /^[^\p{C}\p{Zl}\p{Zp}:,\\]{0,128}$/u,
    "leave out colons, commas, backslashes and line ends, and keep to 128 characters",
  ],
  text: [/^[^\p{C}\p{Zl}\p{Zp}]{0,200}$/u, "keep to one line of 200 characters"],
  "personnel id": [
    /^(?!\d{3}-\d\d-\d{4}$)[\w.@-]{1,64}$/,
    "use up to 64 letters, digits and _ . @ -, and never a social security number",
  ],
  "password hash": [/^[!-9;-~]{1,400}$/, "give it as crypt(3) writes it, in up to 400 characters"],
} as const satisfies Record<string, readonly [RegExp, string]>;

export type Form = keyof typeof FORMS;

/** Says what is wrong and the mend. Safe to print. */
export function whyNot(form: Form, text: string, label: string = form): string | undefined {
  const [pattern, mend] = FORMS[form];
  if (pattern.test(text)) return undefined;
  return `${form === "password hash" || form === "personnel id" ? "that" : shown(text)} will not do as ${form === "text" ? form : `the ${label}`}; ${mend}`;
}

/** A name with no dot is in the site's domain. */
export function qualified(host: string, domain: string): string {
  const name = host.toLowerCase();
  return name.includes(".") ? name.replace(/\.$/, "") : `${name}.${domain}`;
}

/** A home in a map is `USER=VOLUME`. This is several times quicker than `split`. */
export function partsOfHome(home: string): [user: string, volume: string] {
  const at = home.indexOf("=");
  return [home.slice(0, at), home.slice(at + 1)];
}

/** The alias that gash keeps for a user netgroup. */
export function aliasOfNetgroup(name: string): string | undefined {
  return /^(.+)-u$/.exec(name)?.[1];
}

/** What follows the @, for keeping addresses in step with systems. */
export function hostOfAddress(address: string): string {
  return address.slice(address.lastIndexOf("@") + 1).toLowerCase();
}
