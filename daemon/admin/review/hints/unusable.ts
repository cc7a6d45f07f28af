// Entries with no error that still do nothing for anyone: they admit nobody, or their program is not there.

import { basename } from "node:path";
import type { Rule } from "../../../../policy/op/rule.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import type { Hint } from "../../../../policy/text/problem.ts";
import type { Finding, Inspect } from "../lint/finding.ts";
import { asHint } from "./hints.ts";
import { ONE_WORD } from "./shell-syntax.ts";

const USUAL_FOLDERS = ["/usr/local/sbin", "/usr/local/bin", "/usr/sbin", "/usr/bin", "/sbin", "/bin"];

/** There is no `inspect` if the policy is for another host. */
export function unusableHints(rules: Iterable<Rule>, inspect: Inspect | undefined): Hint[] {
  return [...rules].flatMap((rule) =>
    [...admitsNobody(rule), ...(inspect ? missingProgram(rule, inspect) : [])]
      .filter(({ code }) => !rule.silenced.includes(code))
      .flatMap((finding) => asHint({ ...finding, place: rule.place })),
  );
}

function admitsNobody({ mnemonic, users, groups, netgroups, bannedUsers, bannedGroups }: Rule): Finding[] {
  if (users.length + groups.length + netgroups.length > 0) return [];
  const hasBans = bannedUsers.length + bannedGroups.length > 0;
  const cause = hasBans ? "a name with ! only keeps people out" : "it names no user or group";
  return [
    {
      code: "no-users",
      message: `nobody but root may run ${excerpt(mnemonic)}, since ${cause}`,
      mend: "add users=NAME or groups=NAME to say who may",
    },
  ];
}

function missingProgram({ command: [program], chroot }: Rule, inspect: Inspect): Finding[] {
  const [start, ...rest] = program?.kind === "pieces" ? program.pieces : [];
  if (start?.kind !== "text") return [];
  // Where an argument completes the path, only the folder is known. `"/bin/ls $1"` is no such path.
  const isWhole = rest.length === 0 || /\s/.test(basename(`${start.text}x`));
  const path = (isWhole ? start.text : start.text.slice(0, start.text.lastIndexOf("/") + 1)) as Bytes;
  if (!inspect(path, chroot).isMissing) return [];

  const what = isWhole ? "program" : "folder";
  const absent = `there is no ${what} ${excerpt(path)} ${chroot ? `inside ${excerpt(chroot)}` : "on this host"}`;
  if (/\s/.test(path)) return [{ code: "no-program", message: `${absent}: ${ONE_WORD.cause}`, mend: ONE_WORD.mend }];
  const elsewhere = USUAL_FOLDERS.map((folder) => `${folder}/${basename(path)}` as Bytes).find(
    (other) => isWhole && inspect(other, chroot).isMissing === false,
  );
  const mend = elsewhere ? `did you mean ${excerpt(elsewhere)}?` : "correct the path, or install the program";
  return [{ code: "no-program", message: absent, mend }];
}
