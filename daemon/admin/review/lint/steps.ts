import { KNOWN_NAMES, type Trait, traitOf } from "./programs.ts";
import { accepts, type Slot, spellingsOf } from "./slots.ts";

/** One program of a command with its own words. `nice -n 5 less x` has two. */
export interface Step {
  readonly program: Slot;
  readonly name: string;
  readonly trait: Trait | undefined;
  readonly words: readonly Slot[];
  /** A wrapper that is given no program. Most then start a shell. */
  readonly isBare?: boolean;
}

type LinksOf = (path: string) => readonly string[];

const SYSTEM_FOLDER = /^(|\/|\/usr\/|(\/usr(\/local)?)?\/s?bin\/)$/;
const SHELL: Trait | undefined = traitOf("sh");

/** Where the caller chooses among programs, the steps of each. */
export function stepsOf([program, ...words]: readonly Slot[], linksOf: LinksOf): Step[] {
  if (!program) return [];
  const names = namesOf(program, linksOf);
  const [name = ""] = names;
  const trait = traitOf(name);
  const others = names.slice(1).map((other) => ({ program, name: other, trait: traitOf(other), words }));
  const text = words.findIndex(({ fixed }) => fixed === "-c" || fixed === "--command");
  if (name === "su" && text >= 0) return [{ program, name, trait: SHELL, words: withShellOption(words, text) }];
  if (trait?.kind !== "wrapper") return [{ program, name, trait, words }, ...others];

  let at = 0;
  for (let operands = trait.operands; at < words.length; at++) {
    const { start = "", fixed = "" } = words[at] ?? {};
    if (at === text && (name === "flock" || name === "runuser")) {
      return [{ program, name, trait: SHELL, words: withShellOption(words, text) }];
    }
    if (trait.valued.includes(fixed)) at++;
    else if (start.startsWith("-") || /^\w+=/.test(start) || (name === "runuser" && at < text && !hasUser(words)))
      continue;
    else if (operands-- === 0) break;
  }
  const own = { program, name, trait, words: words.slice(0, at), isBare: at >= words.length };
  return [own, ...others, ...stepsOf(words.slice(at), linksOf)];
}

function hasUser(words: readonly Slot[]): boolean {
  return words.some(({ fixed }) => fixed === "-u" || fixed === "--user");
}

/** `su ann -c TEXT` is `sh -c TEXT`. */
function withShellOption(words: readonly Slot[], at: number): Slot[] {
  return [{ parts: ["-c"], holes: [], start: "-c", fixed: "-c" }, ...words.slice(at + 1)];
}

function namesOf(program: Slot, linksOf: LinksOf): string[] {
  const paths = spellingsOf(program);
  if (paths) return [...new Set(paths.map((path) => knownName(path, linksOf)))];
  const [hole] = program.holes;
  if (!hole || !SYSTEM_FOLDER.test(program.start) || program.parts.at(-1) !== hole) return [];
  const isOpen = (name: string): boolean =>
    traitOf(name)?.kind !== "wrapper" &&
    ["", "bin/", "/bin/", "/usr/bin/"].some((folder) => accepts(hole, folder + name));
  return KNOWN_NAMES.filter(isOpen).slice(0, 1);
}

/** The first name along the links that says anything. One binary for many commands goes by the name it is called. */
function knownName(path: string, linksOf: LinksOf): string {
  const [own = "", ...linked] = [path, ...(path.startsWith("/") ? linksOf(path) : [])].map((each) =>
    each.slice(each.lastIndexOf("/") + 1),
  );
  return [own, ...linked.filter((name) => name !== "busybox")].find(traitOf) ?? own;
}

export interface Code {
  /** Text to run, or the path of a script. */
  readonly kind: "text" | "script";
  readonly slot: Slot;
}

/** What a shell or an interpreter is told to run. With nothing, it reads commands from the caller. */
export function codeOf({ trait, words }: Step): Code | undefined {
  if (trait?.kind !== "language" && trait?.kind !== "filter") return undefined;
  let kind: Code["kind"] = trait.kind === "filter" ? "text" : "script";
  for (let at = 0; at < words.length; at++) {
    const slot = words[at];
    if (!slot) break;
    if (!/^[-+]/.test(slot.start)) return { kind, slot };
    if (slot.fixed === "-") return undefined;
    if (trait.kind === "filter") {
      if (slot.fixed === "-f") kind = "script";
      else if (slot.fixed === "-v" || slot.fixed === "-F") at++;
    } else {
      if (trait.prompt?.test(slot.start)) return undefined;
      if (trait.text.test(slot.start)) kind = "text";
      if (trait.what === "a shell" && /^[-+][a-z]*o$/i.test(slot.start)) at++;
    }
  }
  return undefined;
}
