// The file of an EDIT entry. A launcher reads or replaces it (native/launcher/edit.c), so no disk holds up the daemon.

import * as v from "valibot";
import { describeFailure } from "../../../../native/addon.ts";
import type { Identity } from "../../../../policy/identity.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { type Bytes, fromBuffer, toBuffer } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { LIMITS } from "../../../system/limits.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { Launchers } from "./launchers.ts";
import { identities } from "./plan.ts";

export interface EditedFile {
  /** With every group that they can get. No folder on the path may be open to any of them. */
  readonly caller: Caller;
  readonly target: Identity;
  readonly path: Bytes;
  /** For a file that does not exist yet. */
  readonly umask: number;
}

export interface Content {
  readonly kind: "edited";
  readonly exists: boolean;
  readonly text: Buffer;
}

const PROBLEMS = {
  "open folder": (step) => `you own or can write to the folder ${step} on its path`,
  "link on the way": (step) => `${step} on its path is a symbolic link that root did not make`,
  link: () => "it is a symbolic link; name the file that it leads to",
  "not regular": () => "it is not a regular file",
  "mount point": () => "it is a mount point, which cannot be replaced",
  "hard links": () => "it has other hard links, which would keep the old text",
  "too large": () => `it is over ${LIMITS.editedBytes >> 20} MiB`,
  changed: () => "it was changed while you were editing; edit it again, and bring your changes over",
} satisfies Record<string, (step: string) => string>;

const Answer = v.object({
  kind: v.literal("edited"),
  problem: v.picklist(["", "errno", ...(Object.keys(PROBLEMS) as (keyof typeof PROBLEMS)[])]),
  errno: v.number(),
  /** The name on the path at which it stopped. */
  step: v.instance(Buffer),
  exists: v.boolean(),
  text: v.instance(Buffer),
});

export function readEdited(launchers: Launchers, file: EditedFile): Promise<Content | Refusal> {
  return send(launchers, file, {});
}

/** Only if it still holds `before`. */
export function replaceEdited(
  launchers: Launchers,
  file: EditedFile,
  before: Content,
  after: Buffer,
): Promise<Content | Refusal> {
  return send(launchers, file, { existed: before.exists, before: before.text, after });
}

export function changedMeanwhile(path: Bytes): Refusal {
  return cannotEdit(path, PROBLEMS.changed());
}

function cannotEdit(path: Bytes, why: string): Refusal {
  return refusal(`cannot edit ${excerpt(path)}: ${why}`);
}

async function send(launchers: Launchers, file: EditedFile, change: object): Promise<Content | Refusal> {
  const { caller, target, path, umask } = file;
  const answer = await launchers.ask(caller, {
    kind: "edit",
    ...identities(caller, target),
    path: toBuffer(path),
    umask,
    largest: LIMITS.editedBytes,
    ...change,
  });
  if (!v.is(Answer, answer)) return cannotEdit(path, "opd's launcher gave no answer");
  const { problem, errno, step } = answer;
  if (problem === "") return answer;
  return cannotEdit(
    path,
    problem === "errno" ? describeFailure(-errno) : PROBLEMS[problem](printable(fromBuffer(step))),
  );
}
