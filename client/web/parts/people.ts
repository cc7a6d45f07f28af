// Users and groups as a row shows them. Details are asked for only for the names that are shown.
import { html } from "hono/html";
import type { Visit } from "../visit.ts";
import type { Content } from "./layout.ts";
import { groupLink, tag } from "./widgets.ts";

export interface Looks {
  /** A user's name, or a link to a `%group`, with a mark if it is inactive. */
  name(who: string): Content;
  /** A user's full name, or a group's description. */
  about(who: string): string;
  /** Both, for a sentence or a narrow cell. */
  both(who: string): Content;
}

export const isGroup = (who: string): boolean => who.startsWith("%");

export async function looksOf(visit: Visit, names: readonly string[]): Promise<Looks> {
  const users = [...new Set(names.filter((who) => !isGroup(who)))];
  const groups = [...new Set(names.filter(isGroup).map((who) => who.slice(1)))];
  const [people, described] = await Promise.all([
    users.length > 0 ? visit.ask("showpeople", { users }) : [],
    groups.length > 0 ? visit.ask("searchgroups", { groups }) : [],
  ]);
  const details = new Map([
    ...people.map(({ name, fullName, active }) => [name, { about: fullName, active }] as const),
    ...described.map(({ name, description, active }) => [`%${name}`, { about: description, active }] as const),
  ]);
  const about = (who: string): string => details.get(who)?.about ?? "";
  const name = (who: string): Content => [
    isGroup(who) ? [groupLink(visit, who), tag("group")] : html`<span>${who}</span>`,
    details.get(who)?.active === false && tag("inactive", "bad"),
  ];
  return { name, about, both: (who) => [name(who), about(who) && html` <span class="soft">${about(who)}</span>`] };
}

/** Those whose name or full name has what is in the search box. */
export async function matchingPeople<T>(
  visit: Visit,
  items: readonly T[],
  nameOf: (item: T) => string,
): Promise<readonly T[]> {
  const search = visit.text("q");
  if (!search) return items;
  const found = new Set(await visit.ask("searchusers", { search }));
  const wanted = search.toLowerCase();
  return items.filter((item) => found.has(nameOf(item)) || nameOf(item).toLowerCase().includes(wanted));
}
