import { bytesOf } from "../text/bytes.ts";
import { codePoint } from "../text/decode.ts";
import { quoted } from "../text/printable.ts";

export type NameKind = "user" | "group" | "scope";

const LONGEST_NAME = 64;
const LONGEST_SCOPE = 32;
const LONGEST_SHOWN = 80;

// Nearly every name is like this, and an import checks a million of them.
const ORDINARY = /^[A-Za-z_][\w.-]{0,63}$/;
// A few letters and marks are invisible, which would let one name pose as another.
const FOREIGN_TO_USER = /[^\p{L}\p{M}\p{Nd}_.@\\-]|\p{Default_Ignorable_Code_Point}/u;
const FOREIGN_TO_GROUP = /[^\p{L}\p{M}\p{Nd}_.@-]|\p{Default_Ignorable_Code_Point}/u;
const BAD_START = /^[-.@\p{M}]/u;

/** Why a name could break or forge a line of a group file, and what to do about it. Safe to print. */
export function whyBadName(kind: NameKind, name: string): string | undefined {
  if (name === "") return `a ${kind} name cannot be empty`;
  const flaw = kind === "scope" ? flawOfScope(name) : flawOfName(kind, name);
  return flaw && `the ${kind} name ${shown(name)} ${flaw}`;
}

/** Any text as one word for a message: safe to print, and cut short if it is long. */
export function shown(name: string): string {
  if (name.length <= LONGEST_SHOWN) return asWord(name);
  return `${asWord(name.slice(0, LONGEST_SHOWN).replace(/[\ud800-\udbff]$/, ""))}...`;
}

function asWord(text: string): string {
  return quoted(bytesOf(text));
}

function flawOfName(kind: "user" | "group", name: string): string | undefined {
  if (ORDINARY.test(name)) return undefined;
  if (name.includes("\ufffd")) return "has bytes that are not UTF-8; convert it to UTF-8";
  // Samba's machine accounts end in a dollar sign.
  const stem = name.length > 1 && name.endsWith("$") ? name.slice(0, -1) : name;
  const foreign = (kind === "user" ? FOREIGN_TO_USER : FOREIGN_TO_GROUP).exec(stem)?.[0];
  if (foreign !== undefined) {
    const allowed = kind === "user" ? "_ . @ \\ -" : "_ . @ -";
    return `contains ${describeCharacter(foreign)}; use only letters, digits and ${allowed}`;
  }
  const start = BAD_START.exec(name)?.[0];
  if (start !== undefined) return `starts with ${describeCharacter(start)}; start it with a letter, a digit or _`;
  if (kind === "group" && /^\d+$/.test(name)) return "would be taken for a gid; put a letter in it";
  const bytes = bytesOf(name).length;
  return bytes > LONGEST_NAME ? `is ${bytes} bytes long; shorten it to ${LONGEST_NAME}` : undefined;
}

function flawOfScope(name: string): string | undefined {
  if (!/^[a-z][a-z0-9_-]*$/.test(name)) return "is not a lowercase word; use a to z, then also digits, _ and -";
  return name.length > LONGEST_SCOPE ? `is too long; shorten it to ${LONGEST_SCOPE} characters` : undefined;
}

function describeCharacter(character: string): string {
  if (character === " ") return "a blank";
  if (/^[!-~]$/.test(character)) return `'${character}'`;
  return `the character ${codePoint(character)}`;
}
