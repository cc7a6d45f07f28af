// An EDIT entry takes two requests, each with a whole decision: one gives the client the files' text, and `save` brings
// one file's new text back. In between, while the editor runs as the caller, no connection or process is held.

import { createHash } from "node:crypto";
import type { Identity } from "../../../../policy/identity.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { type Refusal, refusal, wrongUsage } from "../../../../policy/refusal.ts";
import { type Bytes, bytesOf, NO_BYTES, toBuffer } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { LIMITS } from "../../../system/limits.ts";
import { within } from "../../../system/within.ts";
import type { Reply } from "../../../wire/protocol.ts";
import type { Saving } from "../../../wire/requests.ts";
import type { Groups } from "../../host/accounts/groups.ts";
import type { Member } from "../../host/caller/caller.ts";
import type { Call } from "../../services/call.ts";
import {
  type Content,
  changedMeanwhile,
  type EditedFile,
  readEdited,
  replaceEdited,
} from "../../services/launch/edited-file.ts";
import type { Launchers } from "../../services/launch/launchers.ts";
import { UNLOGGED } from "../../services/log/call-record.ts";
import type { Verdict } from "../verdict.ts";
import type { EditAttempt } from "./attempt.ts";
import { holdsPass, issuePass, spendPass } from "./passes.ts";
import { afterOtherSaves } from "./saves-in-order.ts";

export interface EditServices {
  readonly launchers: Launchers;
  readonly groups: Groups;
}

/** What was asked, and what op's decision granted. */
export interface Edit extends EditAttempt {
  readonly caller: Member;
  readonly rule: Rule;
  readonly argv: readonly Bytes[];
  readonly target: Identity & { readonly user?: { readonly name: Bytes } };
  /** How the entry's demand for a password has been met, if it has. */
  readonly authentication: { readonly by: string; readonly onceLogged?: () => void } | undefined;
}

const SAVED: Reply = { kind: "done", status: 0, stdout: Buffer.alloc(0), stderr: Buffer.alloc(0) };
const TOO_SLOW = refusal(
  `the disk gave no answer within ${LIMITS.decisionSeconds} seconds; look at the file before you try again`,
);

/** Undefined if a password is needed first. */
export async function judgeEdit(services: EditServices, edit: Edit): Promise<Verdict | undefined> {
  const { caller, rule, target, saving } = edit;
  const paths = rule.command[0]?.kind === "edit" ? [...new Set(edit.argv.slice(1))] : [];
  if (saving && !paths.includes(saving.path))
    return refusal(`this entry does not let you edit ${excerpt(saving.path)}`);
  if (paths.length === 0) return wrongUsage("name a file to edit");
  if (paths.length > LIMITS.editedFiles) return refusal(`edit at most ${LIMITS.editedFiles} files in one call`);
  const hasPass = saving && holdsPass(caller.uid, saving.pass, termsOf(edit, saving.path, saving.checksum));
  const auth = edit.authentication?.by ?? (hasPass ? "pass" : undefined);
  if (!auth) return undefined;

  // chgrpsh would give the caller any of these for the asking.
  const addable = await services.groups.allOf(caller.user, true);
  const groups = [...new Set([...caller.groups, caller.user.gid, ...addable.map(({ gid }) => gid)])];
  const umask = rule.umask.kind === "mask" ? rule.umask.mask : caller.process.umask;
  const fileAt = (path: Bytes): EditedFile => ({
    caller: { ...caller, groups },
    target,
    path,
    umask,
  });

  async function perform(call: Call): Promise<Reply | Refusal | undefined> {
    if (!saving) return open(services, call, edit, paths.map(fileAt));
    const isSpent = spendPass(caller.uid, saving.pass, termsOf(edit, saving.path, saving.checksum));
    if (auth === "pass" && !isSpent) return refusal("this edit has been saved already");
    // The caller's own turn comes first, so that nobody else's save waits while they queue for it.
    return onDisk(call, (isOver) =>
      afterOtherSaves(saving.path, async () =>
        isOver() ? TOO_SLOW : save(services, call, fileAt(saving.path), saving),
      ),
    );
  }
  return {
    kind: "perform",
    perform,
    isSilent: !rule.isLogged,
    onceLogged: edit.authentication?.onceLogged,
    fields: {
      target: target.user?.name ?? target.uid,
      command: bytesOf("EDIT"),
      [saving ? "save" : "open"]: saving?.path ?? paths,
      auth: auth === "none" ? undefined : bytesOf(auth),
    },
  };
}

async function open(
  { launchers }: EditServices,
  call: Call,
  edit: Edit,
  files: readonly EditedFile[],
): Promise<Refusal | undefined> {
  const { caller, rule, mnemonic, args, wishes, answers } = edit;
  const replies: Reply[] = [];
  for (const file of files) {
    const content = await onDisk(call, () => readEdited(launchers, file));
    if (content.kind === "refused") return content;
    const tooMuch = call.ticket.charge(content.text.length);
    if (tooMuch) return tooMuch;
    const checksum = checksumOf(content);
    replies.push({
      kind: "file",
      label: printable(file.path),
      text: content.text,
      path: toBuffer(file.path),
      checksum,
      pass: rule.password ? issuePass(caller.uid, termsOf(edit, file.path, checksum)) : "",
      answers,
      user: toBuffer(wishes?.user ?? NO_BYTES),
      group: toBuffer(wishes?.group ?? NO_BYTES),
    });
  }
  const words = [mnemonic, ...args].map(toBuffer);
  const first: Reply = { kind: "edit", args: words, count: files.length, largest: LIMITS.editedBytes };
  await within(LIMITS.decisionSeconds, Promise.all([first, ...replies].map((reply) => call.channel.send(reply))), []);
  return undefined;
}

async function save(
  { launchers }: EditServices,
  call: Call,
  file: EditedFile,
  saving: Saving,
): Promise<Reply | Refusal> {
  const content = await readEdited(launchers, file);
  if (content.kind === "refused") return content;
  const before = checksumOf(content);
  if (before !== saving.checksum) return changedMeanwhile(file.path);
  const after = checksumOf({ exists: true, text: saving.text });
  if (!(await call.record.changed({ file: file.path, before, after }))) return UNLOGGED;
  const replaced = await replaceEdited(launchers, file, content, saving.text);
  return replaced.kind === "refused" ? replaced : SAVED;
}

function checksumOf({ exists, text }: Omit<Content, "kind">): Bytes {
  return bytesOf(exists ? `sha256:${createHash("sha256").update(text).digest("hex")}` : "none");
}

function termsOf({ caller: { user }, rule, target }: Edit, path: Bytes, checksum: Bytes): unknown {
  return [user.name, user.passwordRevision, rule.mnemonic, rule.password, target.uid, target.gid, path, checksum];
}

/** A disk that hangs keeps one of the caller's turns, so they cannot pile up launchers on it. */
function onDisk<T>({ ticket }: Call, task: (isOver: () => boolean) => Promise<T>): Promise<T | Refusal> {
  let isOver = false;
  const work = ticket.inTurn<T | Refusal>(async () => (isOver ? TOO_SLOW : task(() => isOver)));
  return within(LIMITS.decisionSeconds, work, TOO_SLOW).finally(() => {
    isOver = true;
  });
}
