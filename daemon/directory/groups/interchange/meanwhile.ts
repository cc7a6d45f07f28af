// A large import reads and writes while others change the directory. This squares it with what they did.

import { MOST_LOGIN_GROUPS } from "../../../../policy/groups/logins.ts";
import type { ChangeContext } from "../../request/context.ts";
import type { Footprint } from "../../request/operation.ts";
import { Refused, refuseIfAny } from "../../request/refused.ts";
import { hasNotLapsed } from "../../store/conditions.ts";
import { GaveWay } from "../../store/gave-way.ts";
import type { RowChange } from "../../store/journal.ts";
import { inPages } from "../../store/pages.ts";
import { ADMINISTRATORS, type Schema, type Table } from "../../store/schema.ts";
import { keyOf, rowOf, type Value } from "../../store/tables.ts";
import { nowInSeconds } from "../../store/time.ts";
import { withEveryoneInside } from "../nesting.ts";
import { label, namesOf } from "../principals.ts";
import { refresh } from "../refresh.ts";

/** Of the imports, only a foreign cell's reads or writes these. */
const OF_CELLS: readonly Table[] = ["owners", "acls", "rights", "translations"];

/** A row of any other table that names a group is taken to be a rule about who may join it, or for how long. */
const NO_RULES: readonly Table[] = [
  "members",
  "exclusions",
  "cps",
  "owners",
  "accounts",
  "requests",
  "history_requests",
  "history_groups",
];

function groupIn({ table, before, after }: RowChange): number {
  const row = rowOf(table, after ?? before ?? []);
  return "group_id" in row ? row.group_id : 0;
}

/** What the import has written, apart from its memberships, which are too many to hold. */
interface Own {
  /** `user ann`, `group staff` */
  readonly names: ReadonlySet<string>;
  readonly gids: ReadonlySet<number | null>;
  /** The groups that were there, and whose scope, standing or earlier memberships it changed. */
  readonly reshaped: ReadonlySet<number>;
  /** A table's name and a key, for each of its owners and rights. */
  readonly grants: ReadonlySet<string>;
  /** It did more than put users into groups, so its checks depend on how all groups are nested and guarded. */
  readonly isWide: boolean;
}

export async function footprintOfImport(context: ChangeContext): Promise<Footprint> {
  const own = await ownRows(context);
  return {
    refuseUndoing: (since) => refuseUndoing(context, own, since),
    follow: (changes) => follow({ ...context, now: nowInSeconds() }, own, changes),
  };
}

async function ownRows({ db, revision }: ChangeContext): Promise<Own> {
  const rows = await db
    .selectFrom("journal")
    .select(["table_name", "old_row", "new_row"])
    .where("revision", "=", revision)
    .where((is) =>
      is.or([
        is("table_name", "in", ["principals", "groups", ...OF_CELLS]),
        is("table_name", "=", "members").and("old_row", "is not", null),
      ]),
    )
    .execute();
  const valuesIn = (table: Table, column: "old_row" | "new_row"): Value[][] =>
    rows.filter((row) => row.table_name === table && row[column]).map((row) => JSON.parse(row[column] ?? ""));
  const added = <Name extends Table>(table: Name): Schema[Name][] =>
    valuesIn(table, "new_row").map((values) => rowOf(table, values));
  const nested = db
    .selectFrom("members")
    .select("member_id")
    .where("member_id", "<", 0)
    .where("added_in", "=", revision);
  return {
    names: new Set(added("principals").map(({ kind, name }) => `${kind} ${name}`)),
    gids: new Set(added("groups").map(({ gid }) => gid)),
    reshaped: new Set([
      ...valuesIn("groups", "old_row").map((values) => rowOf("groups", values).id),
      ...valuesIn("members", "old_row").map((values) => rowOf("members", values).group_id),
    ]),
    grants: new Set(
      (["owners", "rights"] as const).flatMap((table) =>
        valuesIn(table, "new_row").map((values) => table + keyOf(table, values)),
      ),
    ),
    isWide:
      rows.some((row) => OF_CELLS.includes(row.table_name as Table)) ||
      (await nested.limit(1).executeTakeFirst()) !== undefined,
  };
}

/** Those of these memberships that the import has made, in any scope. */
async function imported(
  { db, revision }: ChangeContext,
  rows: readonly Schema["members"][],
): Promise<Schema["members"][]> {
  const pair = (row: Schema["members"]): string => `${row.group_id} ${row.member_id}`;
  const wanted = new Set(rows.map(pair));
  const own = db.selectFrom("members").selectAll().where("added_in", "=", revision);
  const found = await inPages([...new Set(rows.map((row) => row.member_id))], (page) =>
    own.where("member_id", "in", page).execute(),
  );
  return found.filter((row) => wanted.has(pair(row)));
}

/** Whoever took something away after the import began must not find it put back. */
async function refuseUndoing(context: ChangeContext, own: Own, since: number): Promise<void> {
  const { db, revision } = context;
  const first = db.selectFrom("history").select("revision").where("revision", ">", since).orderBy("revision").limit(1);
  const itsRow = db
    .selectFrom("journal")
    .select("id")
    .where("revision", "=", first)
    .where("table_name", "=", "history");
  if ((await first.executeTakeFirst()) && !(await itsRow.executeTakeFirst()))
    throw new Refused(
      "the journal no longer shows what was changed while the import ran, so nothing was imported; try again",
    );
  const rows = await db
    .selectFrom("journal")
    .select(["table_name", "old_row"])
    .where("revision", ">", since)
    .where("revision", "<", revision)
    .where("table_name", "in", ["principals", "members", "owners", "rights"])
    .where("old_row", "is not", null)
    .execute();
  const gone = (table: Table): Value[][] =>
    rows.filter((row) => row.table_name === table).map((row) => JSON.parse(row.old_row ?? ""));
  const again = <Name extends "owners" | "rights">(table: Name): Schema[Name][] =>
    gone(table)
      .filter((values) => own.grants.has(table + keyOf(table, values)))
      .map((values) => rowOf(table, values));
  const members = await imported(
    context,
    gone("members").map((values) => rowOf("members", values)),
  );
  const [owners, rights] = [again("owners"), again("rights")];
  const names = await namesOf(db, [
    ...members.flatMap((row) => [row.member_id, row.group_id]),
    ...owners.flatMap((row) => [row.owner_id, row.group_id]),
    ...rights.map((row) => row.principal_id),
  ]);
  const who = (id: number): string => label({ id, name: names.get(id) ?? "" });
  refuseIfAny(
    [
      ...gone("principals")
        .map((values) => rowOf("principals", values))
        .filter(({ kind, name }) => own.names.has(`${kind} ${name}`))
        .map(({ kind, name }) => `the ${kind} ${name} was removed or renamed`),
      ...members.map((row) => `${who(row.member_id)} was taken out of ${names.get(row.group_id)}`),
      ...owners.map((row) => `${who(row.owner_id)} stopped being an owner of ${names.get(row.group_id)}`),
      ...rights.map((row) => `the rights of ${who(row.principal_id)} in an access list were changed`),
    ].map((fact) => `${fact} while the import ran, and the import would undo that`),
    ["nothing was imported; bring the files up to date, and import them again"],
  );
}

/** Gives way to changes that could have altered what the import did, and works out anew the groups of those they reach. */
async function follow(context: ChangeContext, own: Own, changes: readonly RowChange[]): Promise<void> {
  const { db, now, revision, touched } = context;
  const rowsOf = <Name extends Table>(name: Name, side?: "before"): Schema[Name][] =>
    changes
      .filter(({ table }) => table === name)
      .flatMap(({ before, after }) => (side ? [before] : [before, after]))
      .flatMap((values) => (values ? [rowOf(name, values)] : []));
  const edges = [...rowsOf("members"), ...rowsOf("exclusions")];
  const renamed = rowsOf("principals", "before").map(({ id }) => id);
  const theirs = db.selectFrom("members").select("member_id").where("added_in", "=", revision);
  const clashes = [
    // The right to import may have gone.
    rowsOf("cps").some((row) => row.group_id === ADMINISTRATORS.id),
    rowsOf("inactive").some((row) => row.principal_id === context.actorId),
    // A name in the file may stand for another group or user by now, or the group may have other rules.
    [...rowsOf("groups"), ...rowsOf("principals")].some(({ id }) => touched.has(id)),
    changes.some((change) => !NO_RULES.includes(change.table) && touched.has(groupIn(change))),
    (await inPages(renamed, (page) => theirs.where("member_id", "in", page).limit(1).execute())).length > 0,
    rowsOf("former_names").some(({ gid }) => own.gids.has(gid)),
    // The import adds no membership that is there, and keeps a group's members in their scope when it widens the group.
    (await imported(context, rowsOf("members"))).length > 0,
    edges.some((row) => own.reshaped.has(row.group_id)),
    // Cycles, and which groups are mandatory.
    own.isWide && (edges.some((row) => row.member_id < 0) || rowsOf("groups", "before").length > 0),
    own.isWide && changes.some(({ table }) => OF_CELLS.includes(table)),
  ];
  if (clashes.includes(true)) throw new GaveWay();

  // Neither side saw the other's memberships when it worked out who is in what.
  const reached = await withEveryoneInside(db, [
    ...[...edges, ...rowsOf("cps")].map((row) => row.member_id),
    ...rowsOf("groups").map(({ id }) => id),
    ...rowsOf("inactive").flatMap((row) => row.principal_id ?? []),
  ]);
  const crowded = db
    .selectFrom("cps")
    .select("member_id")
    .where("login", "=", 1)
    .where(hasNotLapsed("cps", now))
    .groupBy("member_id")
    .having((row) => row.fn.count("group_id").distinct(), ">", MOST_LOGIN_GROUPS);
  // Both gave away the same login slot.
  if ((await inPages(reached, (page) => crowded.where("member_id", "in", page).execute())).length > 0)
    throw new GaveWay();
  const administrators = db.selectFrom("cps").select("member_id").where("group_id", "=", ADMINISTRATORS.id);
  const known = new Set((await administrators.execute()).map((row) => row.member_id));
  await refresh(context, reached);
  // The import has to name everyone whom it makes a full administrator.
  if ((await administrators.execute()).some((row) => !known.has(row.member_id))) throw new GaveWay();
}
