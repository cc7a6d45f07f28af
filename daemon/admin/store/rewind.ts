// Takes the directory back to a backup. Numbers that were handed out since stay used up: files may still carry them.

import { changeWithin, type Session } from "../../directory/change.ts";
import { raiseSerials } from "../../directory/gash/zones.ts";
import { retireName } from "../../directory/groups/gids.ts";
import { selectGroups } from "../../directory/groups/principals.ts";
import type { ChangeContext } from "../../directory/request/context.ts";
import { NOBODY } from "../../directory/request/nobody.ts";
import { copyStore } from "../../directory/store/copy.ts";
import { type Db, type Engine, revisionOf } from "../../directory/store/engine.ts";
import { each } from "../../directory/store/pages.ts";
import { insertAll } from "../../directory/store/rows.ts";
import type { Settings } from "../../system/settings.ts";

export interface Rewound {
  readonly revision: number | null;
  readonly summary: string;
}

interface Backup {
  /** The directory itself, if the backup is to become the store. */
  readonly from: Db;
  readonly path: string;
  readonly settings: Settings;
}

/** Reads what is in use now, and gives the step that marks it as used once the backup is in place. */
type Keeper = (db: Db) => Promise<(context: ChangeContext) => Promise<void>>;

export async function rewind(engine: Engine, db: Db, { from, path, settings }: Backup): Promise<Rewound> {
  const carryOver = await each([keepCounters, keepGids, keepUidsAndAddresses, keepSerials, keepReports], (keeper) =>
    keeper(db),
  );
  const summary = `restored revision ${await revisionOf(from)} from ${path}`;
  const revision = Math.max(await revisionOf(db), await revisionOf(from));
  if (from !== db) await copyStore(from, engine, db);
  await db.updateTable("state").set({ revision }).execute();

  const session: Session = { engine, settings, actor: { name: "root", isAdministrator: true }, conversation: NOBODY };
  const change = async (context: ChangeContext): Promise<{ summary: string }> => {
    for (const step of carryOver) await step(context);
    return { summary };
  };
  return changeWithin(session, db, { operation: "restore" }, change, true);
}

const keepCounters: Keeper = async (db) => {
  const counters = await db.selectFrom("counters").selectAll().execute();
  return async () => {
    for (const { name, next } of counters)
      await db.updateTable("counters").set({ next }).where("name", "=", name).where("next", "<", next).execute();
  };
};

const keepGids: Keeper = async (db) => {
  const used = [...(await selectGroups(db)), ...(await db.selectFrom("former_names").selectAll().execute())];
  return async () => {
    const live = new Map((await selectGroups(db)).map(({ gid, name }) => [gid, name]));
    for (const { gid, name } of used) if (gid !== null && live.get(gid) !== name) await retireName(db, gid, name);
  };
};

const keepUidsAndAddresses: Keeper = async (db) => {
  async function used(): Promise<Map<string, string[]>> {
    const pairs = [
      ...(await db.selectFrom("accounts").select("uid").execute()).map(({ uid }) => ["uid", String(uid)]),
      ...(await db.selectFrom("interfaces").select("address").execute()).map(({ address }) => ["address", address]),
      ...(await db.selectFrom("retired").selectAll().execute()).map(({ kind, value }) => [kind, value]),
    ];
    return new Map(pairs.map((pair) => [pair.join(), pair]));
  }
  const before = await used();
  return async (context) => {
    const after = await used();
    const rows = [...before].filter(([key]) => !after.has(key)).map(([, pair]) => [...pair, context.revision]);
    await insertAll(context, "retired", rows);
  };
};

/** A secondary name server takes a zone only if its serial has risen. */
const keepSerials: Keeper = async (db) => {
  const serials = async (): Promise<Map<string, number>> =>
    new Map((await db.selectFrom("zones").selectAll().execute()).map(({ name, serial }) => [name, serial]));
  const before = await serials();
  return async (context) => {
    const after = await serials();
    const changed = [...before.keys()].filter((zone) => before.get(zone) !== after.get(zone));
    await raiseSerials(context, changed, before);
  };
};

/** The hosts' policies have not gone back with the directory. */
const keepReports: Keeper = async (db) => {
  const reports = await db.selectFrom("policy_reports").selectAll().execute();
  return async () => {
    for (const report of reports) {
      await db
        .insertInto("policy_reports")
        .values(report)
        .onConflict((on) => on.column("id").doUpdateSet(report))
        .execute();
    }
  };
};
