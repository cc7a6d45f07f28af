// What a change does beyond the record that it names. It is found by comparing records, so that no cascade can be missed.

import { type Difference, describeFields, differences } from "../../../policy/gash/differences.ts";
import type { AllRecords, Kind } from "../../../policy/gash/model.ts";
import { append } from "../../../policy/multimap.ts";
import type { ChangeContext } from "../request/context.ts";
import { keepersOf, ROOT } from "./audience.ts";
import type { Authority } from "./authority.ts";
import { loadRecords } from "./load/records.ts";
import { tell } from "./notices.ts";
import { mayKnow } from "./personal.ts";
import { veiled } from "./visible.ts";

const WITH_ADDRESSES = ["alias", "admin", "route", "domain"] as const;

/** The kinds that can refer to each. A user's groups, home and forwarding show in the group, the map and the alias. */
export const REFERRERS: Readonly<Record<Kind, readonly Kind[]>> = {
  user: ["group", "netgroup", "system", "homemap", ...WITH_ADDRESSES],
  group: ["group"],
  netgroup: ["netgroup", ...WITH_ADDRESSES],
  system: ["netgroup", "volume", ...WITH_ADDRESSES],
  alias: WITH_ADDRESSES,
  volume: ["homemap"],
  homemap: ["homemap"],
  admin: [],
  room: ["system"],
  network: [],
  type: ["system"],
  shell: [],
  route: [],
  domain: WITH_ADDRESSES,
};

/** Comparing takes time at a large site, so it is kept to the kinds that a command can reach. */
export function kindsReached(kind: Kind, verb: string, values: object): readonly Kind[] {
  if (verb === "create") return [];
  const losesHostName = kind === "system" && ("aliases" in values || "interfaces" in values);
  if ("rename" in values || losesHostName) return REFERRERS[kind];
  if ("aliases" in values) return WITH_ADDRESSES;
  if (kind === "user") return ["admin"];
  return verb === "inactivate" ? REFERRERS[kind] : [];
}

export interface Effect {
  readonly kind: Kind;
  readonly text: string;
}

type Named = Pick<Difference, "kind" | "name">;
/** Mails the keepers of each record that has changed, other than the named ones. Gives what the caller may be shown. */
type Report = (cause: string, named: readonly Named[]) => Promise<Effect[]>;

const MOST_CHARACTERS = 1000;

/** Call this before the change, and what it gives afterwards. */
export async function watch(context: ChangeContext, authority: Authority, kinds: readonly Kind[]): Promise<Report> {
  if (kinds.length === 0) return async () => [];
  const before = await loadRecords(context.db, kinds);
  const visible = await veiled(context, authority, before);
  const forwardings = new Set(before.alias.flatMap(({ name, type }) => (type === "user" ? name : [])));
  return async (cause, named) => {
    const after = await loadRecords(context.db, kinds);
    const skipped = new Set(
      named.flatMap(({ kind, name }) => [`${kind} ${name}`, ...(kind === "user" ? [`alias ${name}`] : [])]),
    );
    const shown: Effect[] = [];
    for (const difference of differences(before, after)) {
      const { kind, name } = difference;
      const text = skipped.has(`${kind} ${name}`) ? undefined : describe(difference, after);
      if (!text) continue;
      const isPrivate = kind === "alias" && forwardings.has(name) && !mayKnow(context, authority, kind, name);
      if (!isPrivate && (difference.action === "add" || visible[kind].some((one) => one.name === name)))
        shown.push({ kind, text: `also ${text}` });
      const keepers = lostLastOwner(difference, after) ? [ROOT] : await keepersOf(context.db, difference);
      await tell(
        context,
        `${kind}.modify`,
        `the ${kind} ${name} has changed`,
        `${cause}.\nThat also ${text}\n`,
        keepers,
      );
    }
    return shown;
  };
}

function lostLastOwner({ kind, name, fields }: Difference, after: AllRecords): boolean {
  if (kind !== "group" || !fields.some(({ field }) => field === "owners")) return false;
  return after.group.find((one) => one.name === name)?.owners.length === 0;
}

function describe(difference: Difference, after: AllRecords): string | undefined {
  const { kind, name, action, fields } = difference;
  if (action === "remove")
    return kind === "admin" ? `ended the gash privileges of ${name}` : `removed the ${kind} ${name}`;
  if (action === "add") return `created the ${kind} ${name}`;
  const alias = kind === "alias" ? after.alias.find((one) => one.name === name) : undefined;
  // Its targets are the netgroup's members.
  if (alias?.type === "netgroup") return undefined;
  const all = describeFields(fields).join("; ");
  const details = all.length > MOST_CHARACTERS ? `${all.slice(0, MOST_CHARACTERS)}...` : all;
  if (lostLastOwner(difference, after)) return `changed the group ${name}: ${details}; it has no owner now`;
  const isEmpty = alias?.targets.length === 0;
  if (alias?.type === "user")
    return `changed the forwarding of ${name}: ${details}${isEmpty ? "; their mail is no longer forwarded" : ""}`;
  return `changed the ${kind} ${name}: ${details}${isEmpty ? "; it has no targets left" : ""}`;
}

/** Mails each person what they have gained or lost in the named record, and nothing of the others in it. */
export async function tellStakes(
  context: ChangeContext,
  event: string,
  headline: string,
  before: ReadonlyMap<string, string>,
  after: ReadonlyMap<string, string>,
  ending = "",
): Promise<void> {
  const readers = new Map<string, string[]>();
  for (const person of new Set([...before.keys(), ...after.keys()])) {
    const [had, has] = [before.get(person), after.get(person)];
    if (had !== has)
      append(readers, `${had ? `You no longer have ${had}.\n` : ""}${has ? `You now have ${has}.\n` : ""}`, person);
  }
  for (const [text, people] of readers)
    await tell(context, event, headline, `${context.actor.name} ${headline}.\n\n${text}${ending}`, people);
}
