// op.conf's syntax in a file that is read as op.access.

import { MACRO_LINE } from "../../../../policy/op/conf/macros.ts";
import type { Finding } from "../lint/finding.ts";
import type { WrittenEntry, WrittenFile } from "./written.ts";

const MOVE = "put this in /etc/op.conf or /etc/op.d/NAME.conf, and give a draft of those a name that ends in .conf";

/** Once for the file. `PATH=/bin` in the margin is more likely a variable that lacks its `$`. */
export function macroHints({ path, dialect, lines }: WrittenFile): Finding[] {
  const index =
    dialect === "access" ? lines.findIndex((line) => MACRO_LINE.test(line) && !line.startsWith("PATH=")) : -1;
  if (index < 0) return [];
  const message = "this looks like a macro of op.conf, but the file is read as op.access, which has none";
  return [{ code: "other-format", place: { file: path, line: index + 1, column: 1 }, message, mend: MOVE }];
}

export function confSyntaxHints({ dialect, command: [program], options }: WrittenEntry): Finding[] {
  if (dialect !== "access") return [];
  const words = [
    program?.text === "MAGIC_SHELL" ? program : undefined,
    ...["user", "group", "nolog", "xauth"].map((key) => options.get(key)),
  ];
  return words.flatMap((word) => {
    if (!word) return [];
    const key = word.text.split("=", 1).join();
    const isList = /^(?:user|group)=/.test(word.text);
    const message = `${key}${isList ? "=" : ""} belongs to op.conf, but the file is read as op.access`;
    // Taking the account to run as for those who may run it would hand them root.
    const target = key === "user" ? "uid" : "gid";
    const mend = isList
      ? `it could mean two things: use ${target}= for the ${key} that the command runs as, and ${key}s= for who may run it; or ${MOVE}`
      : MOVE;
    return { code: "other-format", place: word.place, message, mend };
  });
}
