// Files that people mistake for ones that opd reads. One message that names the format beats an error for each line.

import { decodeText } from "../../../policy/text/decode.ts";

const HEAD = 4096;
const CODA = "give the .pdb file that pwd2pdb makes of it, or the files of `pdbtool export`, to `grpadmin import`";
const FROM_GETENT = "give what `getent` prints on a host that uses it";

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are the marks of binary files
/** By the file's first bytes. */
const PACKED: readonly (readonly [RegExp, string])[] = [
  [
    /^(\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd)|^.{257}ustar[\0 ]/s,
    "a compressed file or an archive; unpack it first",
  ],
  [/^(PK\x03\x04|\xd0\xcf\x11\xe0)/, "a spreadsheet, a document or a zip archive; give plain text"],
  [/^\{\\rtf/, "rich text; save it as plain text"],
  [
    /^(SQLite format 3\0|.{12}[ab][\x15\x31][\x05\x06]\0|[\xcd-\xcf]\x9a\x57\x13)/s,
    "a database or a compiled map; give the text that it was made from",
  ],
];
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: as above

/** By its text from the first line that is no comment. */
const WRITTEN: readonly (readonly [RegExp, string])[] = [
  [/^(version: 1\n+)?dn::? \S*=/, `LDIF; ${FROM_GETENT}`],
  [/^[\w.-]+:\n[ \t]+\w+ = /, "one of AIX's stanza files; give /etc/passwd and /etc/group, and set new passwords"],
  [
    /^[^:\n]+:[^:\n]*:-?\d+:-?\d+:[^:\n]*:\d+:\d+:[^:\n]*:\/[^:\n]*:[^:\n]*(\n|$)/,
    "BSD's master.passwd; give the passwd file, with the hashes and expiries in a shadow file",
  ],
  [
    /^[^:\n]+:\d+:[\dA-Z *]{32}:[\dA-Z *]{32}:/,
    "Samba's smbpasswd, whose hashes Unix cannot use; give the passwd file",
  ],
  [/^[^:\n]+:[^:\n]*:\d+::[^:\n]*::(\n|$)/, `Coda's list of users; ${CODA}`],
  // A .pdb file can start in the same way, but goes on with lists in brackets.
  [/^[^\s:]+:[^\s:]+[ \t]+-\d+(\s[^(]*)?$/, `Coda's list of groups; ${CODA}`],
  [/^(\$(ORIGIN|TTL)\s|\S+\s+(\d+\s+)?IN\s+SOA\s)/, "a DNS zone; give a hosts file"],
  [/^(<\?xml|<!DOCTYPE|[[{]\s*["{])/i, `XML, HTML or JSON; ${FROM_GETENT}`],
];

/** Says what the file is, and what to give in its place. It quotes nothing, since the file may hold hashes. */
export function otherFormatOf(content: Buffer): string | undefined {
  const head = content.subarray(0, HEAD);
  const text = decodeText(head).replace(/^([ \t]*(#.*)?\n)+/, "");
  const known =
    PACKED.find(([form]) => form.test(head.toString("latin1"))) ?? WRITTEN.find(([form]) => form.test(text));
  return known && `this is ${known[1]}`;
}
