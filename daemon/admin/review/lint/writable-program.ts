import type { Bytes } from "../../../../policy/text/bytes.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import type { Finding, Inspection } from "./finding.ts";
import { type Slot, spellingsOf } from "./slots.ts";
import { codeOf, type Step } from "./steps.ts";

export function writablePrograms(step: Step, inspect: (path: string) => Inspection): Finding[] {
  const code = codeOf(step);
  const paths = [step.program, ...(code?.kind === "script" ? [code.slot] : [])].flatMap(pathsOf);
  return paths.flatMap((path): Finding[] => {
    const { exposed } = inspect(path);
    if (!exposed) return [];
    const name = quoted(exposed.path as Bytes);
    const [why, mend] =
      exposed.by === "owner"
        ? [`${name} is not owned by root`, `chown root ${name}`]
        : [`others than root can write ${name}`, `chmod go-w ${name}`];
    const message = `${why}, so another user can replace what this entry runs`;
    return [{ code: "writable-program", message, mend: `move the program to a folder of root's, or ${mend}` }];
  });
}

/** Where the caller chooses the file freely, its folder. */
function pathsOf(slot: Slot): string[] {
  const paths = spellingsOf(slot) ?? [slot.start.slice(0, slot.start.lastIndexOf("/") + 1)];
  return paths.filter((path) => path.startsWith("/"));
}
