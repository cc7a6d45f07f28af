import type { Bytes } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Accounts } from "../../../root/host/accounts/accounts.ts";
import type { Finding } from "../lint/finding.ts";
import { listOf, optionText, type WrittenEntry } from "./written.ts";

const LISTS = ["users", "groups", "netgroups"] as const;
type List = (typeof LISTS)[number];

/** A ban, sudo's mark, a plain name and an expiry. */
const ELEMENT = /^(!?)([%+]?)((?:[\w.-]|\\\.)+)(\/\d+)?$/;

/** Which of some names exist. */
export type Known = Readonly<Record<"users" | "groups", ReadonlySet<string>>>;

interface Meant {
  readonly list: List;
  readonly name: string;
  readonly why: string;
}

export async function knownAmong(names: Iterable<string>, accounts: Accounts): Promise<Known> {
  const keys = [...new Set(names)] as Bytes[];
  const [users, groups] = [await accounts.users(keys), await accounts.groups(keys)];
  return { users: new Set(keys.filter((_, at) => users[at])), groups: new Set(keys.filter((_, at) => groups[at])) };
}

/** What sudo, or a slip, would have meant by a name that stands in this list. */
export function meantBy(written: string, list: "users" | "groups", known: Known): Meant | undefined {
  const name = written.slice(1);
  if (known[list].has(written)) return undefined;
  if (written.startsWith("%")) return { list: "groups", name, why: "is sudo's way to name a group" };
  if (written.startsWith("+")) return { list: "netgroups", name, why: "is sudo's way to name a netgroup" };
  if (written === "ALL")
    return { list: "users", name: ".*", why: "is sudo's word for everyone, and here a plain name" };
  const other = list === "users" ? "groups" : "users";
  if (!known[other].has(written)) return undefined;
  return { list: other, name: written, why: other === "groups" ? "is a group, not a user" : "is a user, not a group" };
}

export function namesIn(entry: WrittenEntry): string[] {
  const elements = [...(listOf(entry, "users") ?? []), ...(listOf(entry, "groups") ?? [])];
  return elements.flatMap((element) => ELEMENT.exec(element)?.slice(2, 4).join("") ?? []);
}

/** One hint for the entry, which spells each list that changes. `heirs` are the entries under it, if it is DEFAULT. */
export function nameHints(
  entry: WrittenEntry,
  defaults: WrittenEntry | undefined,
  heirs: readonly WrittenEntry[],
  known: Known,
): Finding[] {
  const kept: Partial<Record<List, string[]>> = { netgroups: listOf(entry, "netgroups") };
  const moves: (Meant & { readonly from: List; readonly written: string })[] = [];
  for (const from of ["users", "groups"] as const) {
    kept[from] = listOf(entry, from)?.filter((written) => {
      const [, ban = "", mark = "", name = "", expiry = ""] = ELEMENT.exec(written) ?? [];
      const meant = name ? meantBy(mark + name, from, known) : undefined;
      // A netgroup can be neither banned nor given an expiry.
      if (!meant || (meant.list === "netgroups" && ban + expiry !== "")) return true;
      moves.push({ ...meant, name: ban + meant.name + expiry, from, written });
      return false;
    });
  }
  const [first] = moves;
  if (!first) return [];
  const options = LISTS.filter((key) => moves.some(({ from, list }) => from === key || list === key)).flatMap((key) => {
    // An entry's list replaces DEFAULT's grants, so a new list repeats them, and an emptied one stays to keep them out.
    const inherited = entry === defaults ? [] : (listOf(defaults, key) ?? []).filter((name) => !name.startsWith("!"));
    const added = moves.filter(({ list }) => list === key).map(({ name }) => name);
    const elements = [...new Set([...(kept[key] ?? inherited), ...added])];
    return elements.length > 0 || inherited.length > 0 ? printable(optionText(key, elements)) : [];
  });
  const place = entry.options.get(first.from)?.place;
  const escapes = moves.find(
    ({ from, list, name }) => from !== list && !name.startsWith("!") && heirs.some(({ options }) => options.has(from)),
  );
  const mend = escapes
    ? `no line can safely be offered, since DEFAULT's ${escapes.list}= would also reach the entries that have their own ${escapes.from}=; name it in each entry that it is meant for`
    : `write ${options.join(" ")}`;
  return [{ code: "name-kind", place, message: `${first.written} ${first.why}`, mend }];
}
