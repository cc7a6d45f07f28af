import type { Entry } from "./merge.ts";
import type { Slot } from "./shape.ts";

const LONGEST = 40;
const INTERPRETER = /^(?:(?:ba|da|z)?sh|env|perl|php|python|ruby)[\d.]*$/;

/** For each entry, the shortest of its possible names that the fewest others would have. */
export function mnemonicsOf(entries: readonly Entry[]): string[] {
  const aliases = tally(entries.map(aliasOf));
  const choices = entries.map((entry) => {
    const alias = aliasOf(entry);
    return [...new Set([...(alias && aliases.get(alias) === 1 ? [alias] : []), ...namesFor(entry)])];
  });
  const wanted = tally(choices.flat());
  // op.access takes this one for a misspelt DEFAULT.
  const taken = new Set(["default", "defaults"]);
  const lastNumbers = new Map<string, number>();
  return choices.map((names) => {
    const fewest = Math.min(...names.map((name) => wanted.get(name) ?? 0));
    const base = names.find((name) => wanted.get(name) === fewest) ?? "run";
    let mnemonic = base;
    let number = lastNumbers.get(base) ?? 1;
    while (taken.has(mnemonic)) mnemonic = `${base}-${++number}`;
    lastNumbers.set(base, number);
    taken.add(mnemonic);
    return mnemonic;
  });
}

function aliasOf({ grants }: Entry): string {
  const [{ alias }] = grants;
  return alias && grants.every((grant) => grant.alias === alias) ? slug([alias]) : "";
}

function namesFor({ shape: { program, words }, grants: [{ users, terms }] }: Entry): string[] {
  const who = users.listed[0]?.kind === "all" ? "everyone" : (users.listed[0]?.name ?? "");
  const telling = words.flatMap(textIn).filter((word) => !/^-[^-]/.test(word) || words.length === 1);
  const details = telling
    .map((word) => word.replace(/^.*\/(?=.)/, "").replace(/\.[a-z]+$/, ""))
    .filter((word) => slug([word]));
  const stems = stemsOf(program, details, who);
  const marked = (stem: string[]): string[] => [...stem, terms.password ? "password" : "nopasswd"];
  const personal = stems.slice(0, 1).map((stem) => (stem.includes(who) ? stem : [...stem, who]));
  return [...stems, ...personal, ...personal.map(marked)].map(slug).filter(Boolean);
}

function stemsOf(program: Entry["shape"]["program"], details: readonly string[], who: string): string[][] {
  if (program === "ANY") return [[who, "all"]];
  if (program === "EDIT") return [details[0] ? ["edit", details[0]] : [who, "edit"]];
  const names = program.flatMap(textIn);
  // With a choice of programs, their folder names them.
  const isChosen = program.slice(-1).flatMap(textIn).length === 0;
  const stem = isChosen ? names.slice(-2) : names.slice(-1).map((name) => name.replace(/\.(?:sh|py|pl)$/, ""));
  const counts = [0, 1, 2, 3].filter((count) => count > 0 || !INTERPRETER.test(stem[0] ?? "") || details.length === 0);
  return counts.map((count) => [...stem, ...details.slice(0, count)]);
}

function textIn(slot: Slot): string[] {
  return slot.kind === "texts" && slot.texts.length === 1 ? [...slot.texts] : [];
}

function slug(words: readonly string[]): string {
  return (
    words
      .join(" ")
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? []
  )
    .join("-")
    .slice(0, LONGEST)
    .replace(/-$/, "");
}

function tally(names: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}
