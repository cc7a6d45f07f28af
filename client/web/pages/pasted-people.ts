// From what was pasted to the users who are meant.
import { type ClassList, namesInDoubt, readClassList } from "../../class-list.ts";
import { UsageError } from "../../cli/usage-error.ts";
import { isGroup } from "../parts/people.ts";
import type { Visit } from "../visit.ts";

const MOST_NAMES = 20_000;
const MOST_CELLS = 3 * MOST_NAMES;
const LONGEST_NAME = 200;
/** So that a page of names fits in one request. */
const NAMES_AT_ONCE = 2000;

export interface Match {
  readonly written: string;
  /** None if the name is unknown, and several if they share it as their full name. */
  readonly users: readonly string[];
}

export function askable(name: string): string {
  return name.slice(0, LONGEST_NAME).replaceAll("\0", " ");
}

export async function readPasted(visit: Visit): Promise<ClassList> {
  const text = visit.raw("list") ?? "";
  const list = (await asFullNames(visit, text)) ?? (await asTable(visit, text));
  if (list.names.length > MOST_NAMES) throw new UsageError("that is over 20,000 names; paste it in parts");
  return list;
}

/** Lines such as `Lee, Ann` would otherwise be taken for a table of two columns. */
async function asFullNames(visit: Visit, text: string): Promise<ClassList | undefined> {
  const lines = text.split(/[\r\n]+/).flatMap((line) => askable(line.trim()) || []);
  // `ann, bob` is two user names, even if someone is called Bob Ann.
  const likely = lines.slice(0, NAMES_AT_ONCE).filter((line) => /\S[\s,]+\S/.test(line) && /[^ -@[-~\t]/.test(line));
  const known = likely.length > 0 ? await visit.ask("findfullnames", { names: likely }) : [];
  if (2 * known.filter((users) => users.length > 0).length <= Math.min(lines.length, NAMES_AT_ONCE)) return undefined;
  const names = [...new Set(lines)];
  return { names, duplicates: lines.length - names.length, blanks: 0, addresses: new Map() };
}

async function asTable(visit: Visit, text: string): Promise<ClassList> {
  const doubtful = namesInDoubt(text);
  if (doubtful.length > MOST_CELLS) throw new UsageError("that table is too large; paste only the column of accounts");
  const accounts = new Set<string>();
  for (let from = 0; from < doubtful.length; from += MOST_NAMES) {
    const page = doubtful.slice(from, from + MOST_NAMES);
    const users = await visit.ask("findusers", { names: page.map(askable) });
    for (const name of page.filter((_, at) => users[at])) accounts.add(name);
  }
  return readClassList(text, {
    takesFullNames: true,
    isAccount: (name) => accounts.has(name),
    chosen: visit.text("column") ? Number(visit.text("column")) : undefined,
  });
}

/** A user name wins over a full name, and a full name has at least two words. */
export async function matchPeople(visit: Visit, written: readonly string[]): Promise<Match[]> {
  const names = written.map(askable);
  const accounts = await visit.ask("findusers", { names });
  const others = names.filter((name, at) => !accounts[at] && !isGroup(name) && /[\s,]/.test(name));
  const holders = new Map<string, readonly string[]>();
  const groups = names.filter(isGroup).map((name) => name.slice(1));
  if (groups.length > 0)
    for (const { name } of await visit.ask("searchgroups", { groups })) holders.set(`%${name}`, [`%${name}`]);
  for (let from = 0; from < others.length; from += NAMES_AT_ONCE) {
    const page = others.slice(from, from + NAMES_AT_ONCE);
    const found = await visit.ask("findfullnames", { names: page });
    for (const [at, name] of page.entries()) holders.set(name, found[at] ?? []);
  }
  return names.map((name, at) => {
    const account = accounts[at];
    return { written: name, users: account ? [account] : (holders.get(name) ?? []) };
  });
}
