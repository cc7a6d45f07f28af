import type { Host } from "../weigh/host.ts";
import type { Grant } from "../weigh/narrow.ts";
import type { Options } from "./options.ts";
import type { Shape, Slot } from "./shape.ts";

export interface Entry {
  /** What it was made from. */
  readonly grants: readonly [Grant, ...Grant[]];
  readonly shape: Shape;
  readonly options: Options;
}

/** The programs of these folders have nothing to do with each other, so each keeps a mnemonic of its own. */
const GENERAL_FOLDER = /\/s?bin\/[^/]*$/;
const FEWEST_PROGRAMS = 4;

/** Only neighbours merge, since opd-sudo, like sudo, takes the last match. */
export function merged(entries: readonly Entry[], host: Host): Entry[] {
  const runs: Entry[][] = [];
  const keyOf = (entry?: Entry): string => JSON.stringify([entry?.options.own, entry?.options.sharable]);
  for (const entry of entries) {
    const run = runs.at(-1);
    if (run && keyOf(run[0]) === keyOf(entry)) run.push(entry);
    else runs.push([entry]);
  }
  return runs.flatMap((run) => {
    let result = joined(
      run,
      (entry) => identityOf(entry, host),
      (first) => first.shape,
    );
    const longest = run.reduce((most, { shape }) => Math.max(most, shape.words.length), 0);
    for (let at = longest - 1; at >= 0; at--) result = mergedAtWord(result, at);
    return mergedPrograms(result);
  });
}

/** /bin/chown and /usr/bin/chown are often both listed, and are one file. */
function identityOf({ shape, grants: [{ command, terms }] }: Entry, host: Host): unknown {
  const file = command.kind === "program" && !terms.chroot ? host.fileId(command.path) : undefined;
  return file ? [file, shape.program.at(-1), shape.words, shape.hasRest] : shape;
}

function mergedAtWord(entries: readonly Entry[], at: number): Entry[] {
  return joined(
    entries,
    ({ shape }) => isListable(shape.words[at]) && { ...shape, words: shape.words.toSpliced(at, 1) },
    ({ shape }, all) => ({ ...shape, words: shape.words.with(at, union(all.map((entry) => entry.shape.words[at]))) }),
  );
}

function mergedPrograms(entries: readonly Entry[]): Entry[] {
  const lastOf = ({ shape: { program } }: Entry): Slot | undefined =>
    typeof program === "string" ? undefined : program.at(-1);
  return joined(
    entries,
    (entry) =>
      isListable(lastOf(entry)) &&
      !GENERAL_FOLDER.test(entry.grants[0].command.path) && {
        ...entry.shape,
        program: entry.shape.program.slice(0, -1),
      },
    ({ shape }, all) =>
      typeof shape.program === "string" ? shape : { ...shape, program: shape.program.with(-1, union(all.map(lastOf))) },
    FEWEST_PROGRAMS,
  );
}

/** An argument with ".." would be refused, and a very long one is no longer a short choice. */
function isListable(slot: Slot | undefined): boolean {
  return slot?.kind === "texts" && slot.texts.every((text) => /^[^ ]{1,200}$/.test(text) && !text.includes(".."));
}

function union(slots: readonly (Slot | undefined)[]): Slot {
  return { kind: "texts", texts: [...new Set(slots.flatMap((slot) => (slot?.kind === "texts" ? slot.texts : [])))] };
}

/** Makes one entry of those with equal keys. One whose key is false stays alone. */
function joined(
  entries: readonly Entry[],
  keyOf: (entry: Entry) => unknown,
  shapeOf: (first: Entry, all: readonly Entry[]) => Shape,
  fewest = 2,
): Entry[] {
  const groups = new Map<string | number, [Entry, ...Entry[]]>();
  for (const [index, entry] of entries.entries()) {
    const found = keyOf(entry);
    const key = found ? JSON.stringify(found) : index;
    if (!groups.get(key)?.push(entry)) groups.set(key, [entry]);
  }
  return [...groups.values()].flatMap((all): Entry[] => {
    if (all.length < fewest) return all;
    const [first, ...others] = all;
    return [
      { ...first, grants: [...first.grants, ...others.flatMap(({ grants }) => grants)], shape: shapeOf(first, all) },
    ];
  });
}
