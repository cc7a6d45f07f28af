import { HIGHEST_ID } from "../../../policy/ids.ts";
import { reservedIds } from "../../system/reserved-ids.ts";
import type { ChangeContext } from "../request/context.ts";
import { hostGroups, primaryGidsOnHost } from "../request/host-names.ts";
import { Refused } from "../request/refused.ts";
import type { Db } from "../store/engine.ts";
import { inPages } from "../store/pages.ts";
import { namesOf, nextNumber, setNextNumber } from "./principals.ts";
import { guardOf } from "./trusted-names.ts";

/** For a gid that a full administrator has chosen for a new group of this name. */
export async function checkGidIsFree(context: ChangeContext, gid: number, name: string, reuse = false): Promise<void> {
  const why = await whyTaken(context, gid, name, reuse);
  if (why) throw new Refused(`gid ${gid} ${why}; choose another, or leave it out`);
}

async function whyTaken(
  context: ChangeContext,
  gid: number,
  name: string,
  reuse: boolean,
): Promise<string | undefined> {
  const { db, settings } = context;
  const reserved = reservedIds("gid", settings)(gid);
  if (reserved) return `is ${reserved.why}`;
  const holder = await db.selectFrom("groups").select("id").where("gid", "=", gid).executeTakeFirst();
  if (holder) return `belongs to ${(await namesOf(db, [holder.id])).get(holder.id)}`;
  const former = (await db.selectFrom("former_names").select("name").where("gid", "=", gid).execute()).map(
    (row) => row.name,
  );
  if (former.length > 0 && !(reuse && former.includes(name))) {
    const mend = former.includes(name) ? " (-reuse gives it back to a group of that name)" : "";
    return `belonged to the deleted group ${former.join(" or ")}, whose files may still carry it${mend}`;
  }
  const [hosts] = await hostGroups(db, [gid]);
  if (hosts) return hosts.name === name ? undefined : `belongs to this host's group ${hosts.name}`;
  const account = former.length === 0 && (await primaryGidsOnHost()).get(gid);
  return account ? `is the primary gid of this host's account ${account}` : undefined;
}

/** A test for the gids that have a meaning though no group has them: in an op policy, or as an account's primary gid. */
export async function spokenForGids(context: ChangeContext): Promise<(gid: number) => boolean> {
  const guard = await guardOf(context);
  const primary = await primaryGidsOnHost();
  return (gid) => primary.has(gid) || guard.mentions("group", gid);
}

/** The next gids that no group has, or has had, here or on this host, and that nothing else has spoken for. */
export async function allocateGids(context: ChangeContext, count: number): Promise<number[]> {
  const { db, settings } = context;
  const isSpokenFor = await spokenForGids(context);
  const reserved = reservedIds("gid", settings);
  const gids: number[] = [];
  let next = Math.max(await nextNumber(db, "gid"), settings.directory.first_gid);
  while (gids.length < count) {
    const batch: number[] = [];
    for (next = (await endOfRun(db, next)) ?? next; gids.length + batch.length < count; next++) {
      if (next >= HIGHEST_ID) throw new Refused("no gid is left above first_gid; lower it, or give one with -grpid");
      const range = reserved(next);
      if (range) next = range.last;
      else batch.push(next);
    }
    const rows = await inPages(batch, async (page) => [
      ...(await db.selectFrom("groups").select("gid").where("gid", "in", page).execute()),
      ...(await db.selectFrom("former_names").select("gid").where("gid", "in", page).execute()),
    ]);
    const used = new Set(rows.map(({ gid }) => gid));
    const unused = batch.filter((gid) => !used.has(gid) && !isSpokenFor(gid));
    const hosts = await hostGroups(db, unused);
    for (const [index, gid] of unused.entries()) if (!hosts[index]) gids.push(gid);
  }
  await setNextNumber(db, "gid", next);
  return gids;
}

export async function allocateGid(context: ChangeContext): Promise<number> {
  const [gid] = await allocateGids(context, 1);
  if (gid === undefined) throw new Error("no gid was allocated");
  return gid;
}

/** The last of the gids in use that follow on from this one, so that an imported block is skipped in a few steps. */
async function endOfRun(db: Db, gid: number): Promise<number | undefined> {
  const used = await db.selectFrom("groups").select("gid").where("gid", ">=", gid).orderBy("gid").limit(1000).execute();
  return used.findLast((row, index) => row.gid === gid + index)?.gid ?? undefined;
}

/** Stale group files can then be told from the host's own groups, and the gid is never handed out again. */
export async function retireName(db: Db, gid: number, name: string): Promise<void> {
  await db
    .insertInto("former_names")
    .values({ gid, name })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}
