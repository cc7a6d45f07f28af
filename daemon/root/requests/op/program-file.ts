import { Ask, describeFailure, native } from "../../../../native/addon.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { matches } from "../../../../policy/pattern/pattern.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import type { ProgramFile } from "../../services/launch/plan.ts";
import type { Grant } from "./decision.ts";

/** Root must not look at a program of the caller's choice until they have given the entry's password. */
export function isProgramGuarded(rule: Rule): boolean {
  return rule.password !== undefined && !isProgramFixed(rule);
}

function isProgramFixed({ command: [word] }: Rule): boolean {
  return word?.kind === "pieces" && word.pieces.every(({ kind }) => kind === "text");
}

/** `fowners=` and `fperms=`. Undefined for a rule that has neither. */
export async function checkProgramFile(
  accounts: Accounts,
  { rule, argv: [program = "" as Bytes] }: Grant,
): Promise<ProgramFile | Refusal | undefined> {
  if (rule.fileOwners.length + rule.fileModes.length === 0) return undefined;
  const file = await examine(accounts, rule, program);
  if (!("reason" in file) || isProgramFixed(rule)) return file;
  // Root has looked where the caller chose, and they may have no right to know what is there.
  const reason = `${excerpt(program)} is missing, or the entry's fowners or fperms does not allow it; the log says which`;
  return refusal(reason, file.reason);
}

async function examine(accounts: Accounts, rule: Rule, program: Bytes): Promise<ProgramFile | Refusal> {
  const { fileOwners, fileModes } = rule;
  const [answer] = await native.ask([[Ask.stat, 0, `${rule.chroot ?? ""}${program}`]]);
  if (typeof answer !== "string") return refusal(`cannot check ${excerpt(program)}: ${describeFailure(answer ?? 0)}`);
  const [uid = -1, gid = -1, mode = -1] = answer.split(" ").map(Number);

  const octal = mode.toString(8) as Bytes;
  if (fileModes.length > 0 && !fileModes.some((pattern) => matches(pattern, octal))) {
    return refusal(`${excerpt(program)} has mode ${octal}, which the entry's fperms does not allow`);
  }
  const [[user], [group]] = await Promise.all([accounts.users([uid]), accounts.groups([gid])]);
  const isOwnedRight =
    user && group && fileOwners.some((owner) => matches(owner.user, user.name) && matches(owner.group, group.name));
  if (fileOwners.length > 0 && !isOwnedRight)
    return refusal(`${excerpt(program)} has an owner or group that the entry's fowners does not allow`);
  return { uid, gid, mode };
}
