import type { User } from "../../../policy/identity.ts";
import { type Gid, parseId, type Uid } from "../../../policy/ids.ts";
import type { Bytes } from "../../../policy/text/bytes.ts";
import { decodeText } from "../../../policy/text/decode.ts";
import type { Problem } from "../../../policy/text/problem.ts";

// The look-behind keeps a run of blanks from being tried again at each of them.
const BLANKS_AT_THE_ENDS = /^(?:[ \t]|\xc2\xa0)+|(?<![ \t]|\xc2\xa0)(?:[ \t]|\xc2\xa0)+$/g;

/** Reads a file in the form of /etc/passwd, as people save it. */
export function readPasswdFile(file: string, content: Buffer): { users: User[]; errors: Problem[] } {
  const users: User[] = [];
  const errors: Problem[] = [];
  for (const [index, text] of decodeText(content).split("\n").entries()) {
    const fields = text.split(":").map((field) => field.replace(BLANKS_AT_THE_ENDS, "") as Bytes);
    const [name, , uidText = "", gidText = "", , home, shell] = fields;
    if (/^[#+-]/.test(name ?? "") || (!name && fields.length === 1)) continue;
    const [uid, gid] = [parseId(uidText), parseId(gidText)];
    if (name && fields.length === 7 && uid !== undefined && gid !== undefined) {
      users.push({ name, uid: uid as Uid, gid: gid as Gid, home: home as Bytes, shell: (shell || "/bin/sh") as Bytes });
      continue;
    }
    // This quotes nothing, since the line may hold a password's hash.
    const message =
      fields.length === 7
        ? "this account needs a name, and a decimal uid and gid"
        : `an account has 7 fields, and this line has ${fields.length}`;
    const mend = "write NAME:x:UID:GID:COMMENT:HOME:SHELL";
    errors.push({ severity: "error", file, at: { line: index + 1, column: 1 }, message, mend });
  }
  return { users, errors };
}
