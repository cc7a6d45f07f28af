import { parseBracket } from "../../../../policy/pattern/bracket.ts";

/** A `*`, or what takes one byte. A set's `body` is what stands between its brackets, in a regular expression. */
export type Unit =
  | { readonly kind: "star" }
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "set"; readonly body: string; has(character: string): boolean };

const STAR: Unit = { kind: "star" };
const ANY_BYTE: Unit = { kind: "set", body: "^", has: () => true };
const BYTES = Array.from({ length: 256 }, (_, code) => String.fromCharCode(code));
const UNIT = /\\.|\[[!^]?\]?(?:\[:[a-z]+:\]|[^\]])*\]|./gs;
/** What fnmatch(3) and a regular expression are sure to read alike. */
const PLAIN_SET = /^\[[!^]?(?![!^])(?:\[:[a-z]+:\]|[^\0- "'[\\\]\x7f-\xff])+\]$/;

/** Undefined if its meaning is in doubt. */
export function readGlob(glob: string): Unit[] | undefined {
  // No set can start after the last ], and each [ there would search to the end for one.
  const end = glob.lastIndexOf("]") + 1;
  const units = [...(glob.slice(0, end).match(UNIT) ?? []), ...(glob.slice(end).match(/\\?./gs) ?? [])].map(readUnit);
  return units.every((unit) => unit !== undefined) ? units : undefined;
}

function readUnit(written: string): Unit | undefined {
  if (written === "*") return STAR;
  if (written === "?") return ANY_BYTE;
  if (written === "\\") return undefined;
  if (written.length === 1 || written.startsWith("\\")) return { kind: "text", text: written.slice(-1) };
  if (!PLAIN_SET.test(written)) return undefined;
  const body = written.slice(1, -1).replace(/^!/, "^");
  const bracket = parseBracket(`[${body}]`, 0);
  if (bracket.kind === "flaw") return undefined;
  const { tree } = bracket;
  const has = (character: string): boolean => {
    if (tree.kind !== "set") return tree.kind === "text" && tree.text === character;
    const code = character.charCodeAt(0);
    return tree.ranges.some(([low, high]) => low <= code && code <= high) !== tree.negated;
  };
  return { kind: "set", body, has };
}

export function hasWildcard(glob: string): boolean {
  return /[*?[\\]/.test(glob);
}

/** Whether some text may match both. */
export function globsMeet(one: string, other: string): boolean {
  if (!hasWildcard(one) && !hasWildcard(other)) return one === other;
  const [start, otherStart] = [plainStart(one), plainStart(other)];
  if (!start.startsWith(otherStart) && !otherStart.startsWith(start)) return false;
  const [ours, theirs] = [readGlob(one) ?? [STAR], readGlob(other) ?? [STAR]];
  // Each state is how far the text has come in each glob.
  const width = theirs.length + 1;
  const states = new Set([0]);
  for (const state of states) {
    const [a, b] = [ours[Math.floor(state / width)], theirs[state % width]];
    if (!a && !b) return true;
    if (a?.kind === "star" || b?.kind === "star") {
      if (a) states.add(state + width);
      if (b) states.add(state + 1);
    } else if (a && b && shareByte(a, b)) states.add(state + width + 1);
  }
  return false;
}

/** How every match starts. With a set or an escape anywhere, the whole glob may be in doubt. */
function plainStart(glob: string): string {
  return /[[\\]/.test(glob) ? "" : glob.split(/[*?]/, 1).join();
}

function shareByte(a: Unit, b: Unit): boolean {
  if (a.kind === "text") return takes(b, a.text);
  return b.kind === "text" ? takes(a, b.text) : BYTES.some((byte) => takes(a, byte) && takes(b, byte));
}

function takes(unit: Unit, byte: string): boolean {
  return unit.kind === "star" || (unit.kind === "text" ? unit.text === byte : unit.has(byte));
}
