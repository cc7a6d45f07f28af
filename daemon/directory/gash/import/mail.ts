import { aliasOfNetgroup, hostOfAddress, whyNot } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import { append } from "../../../../policy/multimap.ts";
import type { Alias } from "../../formats/gash-readers/aliases-info.ts";
import type { Place } from "../../formats/gash-readers/lines.ts";
import { manyOnHost } from "../../request/host-names.ts";
import { listed } from "../../request/refused.ts";
import type { Schema } from "../../store/schema.ts";
import { loadAliases } from "../load/mail.ts";
import type { Importing } from "./importing.ts";
import type { NewNetgroup } from "./netgroups.ts";
import type { People } from "./users.ts";

type Row = Schema["aliases"];
/** The accounts of this host that aliases lead to. */
type Local = ReadonlySet<string>;

/** Who has each mail name, in lowercase. */
class MailNames {
  readonly owners = new Map<string, Row>();
  readonly made = new Set<Row>();
  private readonly context: Importing;

  constructor(context: Importing) {
    this.context = context;
  }

  get(name: string): Row | undefined {
    return this.owners.get(name.toLowerCase());
  }

  make(at: Place, fields: Pick<Row, "name" | "type"> & Partial<Row>): Row | undefined {
    const { report, rows } = this.context;
    const holder = this.get(fields.name);
    if (holder) return report.error(at, `${fields.name} is the mail name of ${describe(holder)} already; change one`);
    const row = { id: rows.nextId++, code: null, signature: null, user_id: null, netgroup_id: null, ...fields };
    this.made.add(row);
    this.claim(at, row, row.name.toLowerCase());
    return row;
  }

  claim(at: Place, row: Row, name: string): void {
    const { report, rows } = this.context;
    const holder = this.owners.get(name);
    if (holder === row || !report.accepts(at, `a name of ${row.name}`, "alias name", name)) return;
    if (holder) report.error(at, `${name} is the mail name of ${describe(holder)} already; change one`);
    else {
      this.owners.set(name, row);
      rows.add("mail_names", { name, alias_id: row.id });
    }
  }
}

function describe({ type, name }: Row): string {
  return type === "netgroup" ? `the netgroup ${name}-u` : `the ${type === "user" ? "user" : "alias"} ${name}`;
}

export async function importMail(
  context: Importing,
  aliases: readonly Alias[],
  people: People,
  netgroups: readonly NewNetgroup[],
): Promise<void> {
  const { db, report, rows } = context;
  const names = new MailNames(context);
  const stored = new Map((await db.selectFrom("aliases").selectAll().execute()).map((row) => [row.id, row]));
  for (const { name, alias_id } of await db.selectFrom("mail_names").selectAll().execute()) {
    const row = stored.get(alias_id);
    if (row) names.owners.set(name, row);
  }
  const targets = await db.selectFrom("alias_targets").select("alias_id").distinct().execute();
  const forwarded = new Set(targets.map((row) => row.alias_id));
  for (const { at, id, name } of people.newAccounts) names.make(at, { name, type: "user", user_id: id });
  for (const { at, id, ...netgroup } of netgroups) {
    const name = aliasOfNetgroup(netgroup.name);
    if (name) names.make(at, { name, type: "netgroup", netgroup_id: id });
  }

  const { readied, local } = await withHostsAccounts(context, aliases, people);
  const filling = new Map<Row, Alias>();
  const kept: Alias[] = [];
  for (const alias of withSomewhereToGo(context, apartFromNetgroups(readied, names), names, local)) {
    const { at, name, type, code } = alias;
    const holder = names.get(name);
    const isSame = holder?.name.toLowerCase() === name.toLowerCase();
    if (holder && filling.has(holder)) report.error(at, `the alias ${name} is defined twice; keep one`);
    else if (isSame && holder.type === "user" && type === "user" && !forwarded.has(holder.id))
      filling.set(holder, alias);
    else if (holder && (isSame ? holder.type !== "user" || type === "user" : stored.has(holder.id))) kept.push(alias);
    else {
      const row = names.make(at, { name, type, code });
      if (row) filling.set(row, alias);
    }
  }
  for (const [row, { at, aliases: others, signature }] of filling) {
    for (const name of others) names.claim(at, row, name);
    if (row.signature || !signature || signature === row.name.toLowerCase() || names.get(signature) !== row) continue;
    row.signature = signature;
    if (!names.made.has(row)) await db.updateTable("aliases").set({ signature }).where("id", "=", row.id).execute();
  }
  for (const row of names.made) rows.add("aliases", row);
  for (const [row, alias] of filling) addTargets(context, row, alias, names, local);
  await rows.write();
  await noteWhatIsLost(context, kept, names, local);
}

/**
 * Mail can go to each host's own accounts, such as root, and an alias can bear such a name. But the mail of an account
 * that was skipped must not pass to another person who has its name here.
 */
async function withHostsAccounts(
  { report }: Importing,
  aliases: readonly Alias[],
  { accounts, skippedPeople }: People,
): Promise<{ readied: Alias[]; local: Local }> {
  const folded = (names: Iterable<string>): Set<string> => new Set([...names].map((name) => name.toLowerCase()));
  const [ours, skipped] = [folded(accounts.keys()), folded(skippedPeople)];
  const readied = aliases.flatMap((alias): Alias | Alias[] => {
    const { at, name, type, targets } = alias;
    if (type !== "user" || ours.has(name.toLowerCase())) return alias;
    if (skipped.has(name.toLowerCase())) {
      const what = `the alias ${[name, ...alias.aliases].map(shown).join(", also called ")}`;
      return report.skip(at, what, `the account ${shown(name)} was skipped; import again once it can come in`) ?? [];
    }
    const list = { ...alias, type: "list", signature: null } as const;
    return targets.length > 0
      ? list
      : alias.aliases.map((other) => ({ ...list, name: other, aliases: [], targets: [name] }));
  });
  const bare = [...folded(readied.flatMap(({ targets }) => targets.map(withoutBackslash)))].filter(
    (name) => !ours.has(name) && !skipped.has(name) && !whyNot("user name", name),
  );
  return { readied, local: new Set((await manyOnHost("user", bare)).flatMap((user) => user?.name ?? [])) };
}

/** A netgroup's alias has no other names, and is nobody's other name, even where the one leads only to the other. */
function apartFromNetgroups(aliases: readonly Alias[], names: MailNames): Alias[] {
  const isNetgroups = (name: string): boolean => names.get(name)?.type === "netgroup";
  return aliases.flatMap((alias) => {
    const apart = alias.aliases.filter((other) => isNetgroups(other) || isNetgroups(alias.name));
    const list = { ...alias, type: "list" as const, aliases: [], signature: null, targets: [alias.name] };
    const others = alias.aliases.filter((other) => !apart.includes(other));
    return [{ ...alias, aliases: others }, ...apart.map((name) => ({ ...list, name }))];
  });
}

/** Leaves out a list that would have no target, and in turn the lists that lead only to it. */
function withSomewhereToGo({ report }: Importing, aliases: readonly Alias[], names: MailNames, local: Local): Alias[] {
  const valid = aliases.filter(({ at, name }) => report.accepts(at, "an alias", "alias name", name));
  const senders = new Map<string, Alias[]>();
  const live = new Set<Alias>();
  for (const alias of valid) {
    if (names.get(alias.name)) live.add(alias);
    for (const target of alias.targets.map(withoutBackslash)) {
      if (leadsSomewhere(target, names, local)) live.add(alias);
      else append(senders, target.toLowerCase(), alias);
    }
  }
  for (const { name, aliases: others } of live)
    for (const one of [name.toLowerCase(), ...others]) for (const sender of senders.get(one) ?? []) live.add(sender);
  return valid.filter((alias) => {
    if (live.has(alias)) return true;
    const causes = alias.targets.map((target) => `${shown(target)}: ${whyNoTarget(target)}`);
    const what = `the alias ${[alias.name, ...alias.aliases.map(shown)].join(", also called ")}`;
    return report.skip(alias.at, what, `it has no target left (${causes.join("; ") || "give it one"})`);
  });
}

function leadsSomewhere(target: string, names: MailNames, local: Local): boolean {
  return names.get(target) !== undefined || local.has(target.toLowerCase()) || !whyNot("mail address", target);
}

/** A backslash asks for the mailbox itself, with no further forwarding. */
function withoutBackslash(target: string): string {
  return target.replace(/^\\/, "");
}

function whyNoTarget(target: string): string {
  if (/^"?([|/]|:include:)/i.test(target))
    return "pipes, files and includes are not taken; keep it in the mail server's own aliases";
  if (/\s/.test(target)) return "mail servers differ on blanks; put commas between targets";
  if (target.includes("@")) return whyNot("mail address", target) ?? "";
  return "no user or alias of this name came in; add it, or write an address with a host";
}

function addTargets(
  { report, rows, domain }: Importing,
  row: Row,
  { at, targets }: Alias,
  names: MailNames,
  local: Local,
): void {
  const seen = new Set<string | number>();
  for (const written of targets) {
    const bare = withoutBackslash(written);
    const isOwn = names.get(bare) === row;
    if (isOwn && row.type === "user" && targets.length === 1) continue;
    const target = isOwn && row.type === "user" ? `${row.name}@${domain}` : bare;
    const other = target.includes("@") || isOwn ? undefined : names.get(target);
    if (!other && !local.has(target.toLowerCase()) && whyNot("mail address", target)) {
      const why = isOwn ? "it is the alias itself; take it out" : whyNoTarget(target);
      report.skip(at, `${shown(written)} as a target of ${row.name}`, why);
    } else if (!seen.has(other?.id ?? target)) {
      if (target !== written) report.warn(at, `the target ${shown(written)} of ${row.name} becomes ${target}`);
      const place = { address: other ? null : target, host: target.includes("@") ? hostOfAddress(target) : null };
      rows.add("alias_targets", { alias_id: row.id, position: seen.size, target_id: other?.id ?? null, ...place });
      seen.add(other?.id ?? target);
    }
  }
}

/** For aliases that the directory has already, or keeps for a netgroup. */
async function noteWhatIsLost(
  { db, report }: Importing,
  kept: readonly Alias[],
  names: MailNames,
  local: Local,
): Promise<void> {
  if (kept.length === 0) return;
  const current = new Map((await loadAliases(db)).map((alias) => [alias.id, alias]));
  for (const { at, name, targets, aliases } of kept) {
    const row = names.get(name);
    const has = new Set([row?.name, ...(current.get(row?.id ?? 0)?.targets ?? [])]);
    const absent = targets.map(withoutBackslash).filter((target) => !has.has(names.get(target)?.name ?? target));
    for (const target of absent.filter((one) => !leadsSomewhere(one, names, local)))
      report.skip(at, `${shown(target)} as a target of ${name}`, whyNoTarget(target));
    const lost = [
      ...absent.filter((target) => leadsSomewhere(target, names, local)),
      ...aliases.filter((other) => names.get(other) !== row),
    ];
    const why = row?.type === "netgroup" ? `it follows ${describe(row)}` : "the directory has it already";
    if (lost.length > 0) report.skip(at, `${listed(lost)} in the alias ${name}`, why);
  }
}
