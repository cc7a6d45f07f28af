import { whyBadName } from "../../../../policy/groups/names.ts";

const LONGEST_STEM = 60;
const NUMBERED = [2, 3, 4, 5, 6, 7, 8, 9];

/** What a cell's `Owner:name` is called here if nothing stands in the way. It may not be a valid name. */
export function plainUnixName(foreign: string): string {
  return foreign.replace(/^System:/, "").replaceAll(":", ".");
}

/** The valid names to try for it, best first. */
export function unixNamesFor(foreign: string): string[] {
  const mended = foreign
    .replaceAll(":", ".")
    .replace(/[^\p{L}\p{M}\p{Nd}_.@-]|\p{Default_Ignorable_Code_Point}/gu, "_")
    .replace(/^(?=[-.@_\p{M}]|\d+$)/u, "g");
  const letters = [...mended];
  while (Buffer.byteLength(letters.join("")) > LONGEST_STEM) letters.pop();
  const stem = letters.join("");
  const names = [plainUnixName(foreign), stem, ...NUMBERED.map((number) => `${stem}-${number}`)];
  return [...new Set(names)].filter((name) => !whyBadName("group", name));
}
