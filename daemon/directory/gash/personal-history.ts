// The history keeps each change as a sentence, so personal details are taken out as it is read, whatever wrote them.

import { append } from "../../../policy/multimap.ts";
import type { Context } from "../request/context.ts";
import type { Db } from "../store/engine.ts";
import { authorityOf } from "./authority.ts";
import { mayKnow } from "./personal.ts";

interface Row {
  readonly revision: number;
  readonly operation: string;
  readonly summary: string;
}

/** A name stopped meaning what it had meant: its record was renamed `to` another, or has gone. */
interface Parting {
  readonly revision: number;
  readonly to?: string;
}

const WITHHELD = "(personal details withheld)";
const HEADLINE = /^(?:created|modified|inactivated|removed) (user|alias|admin) ([^\s:]+)(?: for [^\s:]+)?/;
/** The first release wrote `homePhone`. A value may hold a semicolon, so nothing after the first of these is shown. */
const FIRST_DETAIL = /(?<=[:;] )(?:home phone|homePhone|email|targets) /;

/** Gives a row's summary as the actor may read it. */
export async function historyVeil(context: Context): Promise<(row: Row) => Promise<string>> {
  const authority = await authorityOf(context, undefined);
  let known: Promise<[Map<string, Parting[]>, Set<string>]> | undefined;
  return async ({ revision, operation, summary }) => {
    if (authority === "supergash") return summary;
    if (operation === "site.discard") return summary.replace(/, to .*/s, `, to ${WITHHELD}`);
    const at = /^(?:user|alias|admin)\./.test(operation) ? summary.search(FIRST_DETAIL) : -1;
    if (at < 0) return summary;
    known ??= Promise.all([partingsByName(context.db), sharedAliases(context.db)]);
    const [partings, shared] = await known;
    const [, kind, written = ""] = HEADLINE.exec(summary) ?? [];
    const name = nameToday(partings, written, revision);
    const isOpen =
      name !== undefined &&
      ((kind === "alias" && shared.has(name)) ||
        mayKnow(context, authority, kind === "alias" ? "alias" : "user", name));
    return isOpen ? summary : summary.slice(0, at) + WITHHELD;
  };
}

/** Those that are no person's own. */
async function sharedAliases(db: Db): Promise<Set<string>> {
  const rows = await db.selectFrom("aliases").select("name").where("type", "<>", "user").execute();
  return new Set(rows.map(({ name }) => name));
}

/** Every user has an alias of the same name, so the two kinds share their names. Each list is oldest first. */
async function partingsByName(db: Db): Promise<Map<string, Parting[]>> {
  const rows = await db
    .selectFrom("history")
    .select(["revision", "operation", "summary"])
    .where((is) =>
      is.or([
        is("operation", "in", ["user.create", "alias.create", "site.nightly"]),
        is("operation", "in", ["user.modify", "alias.modify"]).and("summary", "like", "%: renamed to %"),
      ]),
    )
    .orderBy("revision")
    .execute();
  const partings = new Map<string, Parting[]>();
  for (const { revision, operation, summary } of rows) {
    const [headline = "", , name = ""] = HEADLINE.exec(summary) ?? [];
    const [, to] = /^: renamed to ([^\s;]+)/.exec(summary.slice(headline.length)) ?? [];
    // Whoever had a name before it was given out again was someone else.
    const taken = operation.endsWith(".create") ? name : to;
    if (taken) append(partings, taken, { revision: revision - 1 });
    if (to) append(partings, name, { revision, to });
    if (operation === "site.nightly")
      for (const [, removed = ""] of summary.matchAll(/removed user ([^\s;]+)/g))
        append(partings, removed, { revision });
  }
  return partings;
}

/** Undefined if the record that had this name at that revision is gone. */
function nameToday(partings: ReadonlyMap<string, Parting[]>, name: string, revision: number): string | undefined {
  let [current, since] = [name, revision];
  for (;;) {
    const next = partings.get(current)?.find((parting) => parting.revision >= since);
    if (!next) return current;
    if (next.to === undefined) return undefined;
    [current, since] = [next.to, next.revision];
  }
}
