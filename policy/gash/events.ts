// The events that gash mails, which are all that a route can name.
import { shown } from "../groups/names.ts";
import { closest } from "../text/suggest.ts";
import { KINDS } from "./model.ts";

const ALWAYS_REFUSED = ["domain.create", "domain.inactivate", "shell.modify"];

const EVENTS = [
  ...KINDS.flatMap((kind) => [`${kind}.create`, `${kind}.modify`, `${kind}.inactivate`]),
  ...["user", "group", "netgroup"].flatMap((kind) => [`${kind}.remind`, `${kind}.remove`]),
  ...["user.password", "home.create", "home.move", "home.remove", "password.failed", "site.import", "site.nightly"],
].filter((event) => !ALWAYS_REFUSED.includes(event));

const familyOf = (event: string): string => event.replace(/\..*/, ".*");

/** Says what is wrong with a route's name, and the mend. */
export function whyNoEvent(name: string): string | undefined {
  const families = [...new Set(EVENTS.map(familyOf))];
  if (name === "*" || EVENTS.includes(name) || families.includes(name)) return undefined;
  const siblings = EVENTS.filter((event) => familyOf(event) === familyOf(name));
  const near = closest(name, [...EVENTS, ...families]);
  const guess = near ? `did you mean ${near}?` : `choose from ${families.join(", ")}`;
  return `there is no event ${shown(name)}; ${siblings.length > 0 ? `choose from ${siblings.join(", ")}` : guess}`;
}
