import { HIGHEST_ID } from "../../policy/ids.ts";
import { reservedIds } from "../groups/reserved-ids.ts";
import type { ChangeContext } from "./context.ts";
import { hostGroups } from "./host-names.ts";
import { namesOf, nextNumber, setNextNumber } from "./principals.ts";
import { Refused } from "./refused.ts";
import type { Db } from "./store/engine.ts";

/** Why a new group of this name cannot have this gid, finishing the sentence "gid 5 ...". */
export async function whyGidIsTaken(
  context: ChangeContext,
  gid: number,
  name: string,
  reuse = false,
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
  return hosts && hosts.name !== name ? `belongs to this host's group ${hosts.name}` : undefined;
}

export async function allocateGid(context: ChangeContext, name: string): Promise<number> {
  const { db, settings } = context;
  const reserved = reservedIds("gid", settings);
  for (let gid = Math.max(await nextNumber(db, "gid"), settings.directory.first_gid); gid < HIGHEST_ID; gid++) {
    gid = reserved(gid)?.last ?? (await endOfRun(db, gid)) ?? gid;
    if (await whyGidIsTaken(context, gid, name)) continue;
    await setNextNumber(db, "gid", gid + 1);
    return gid;
  }
  throw new Refused("no gid is left above first_gid; give one with -grpid");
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
