import { parseId } from "../../../policy/ids.ts";
import type { Context } from "../request/context.ts";
import { idsOf } from "./principals.ts";

/** The directory's groups among `keep_groups`, by which this host's files deny access. */
export async function keptGroups({ db, settings }: Context): Promise<Set<number>> {
  const words = settings.chgrpsh.keep_groups.map(String);
  const gids = words.flatMap((word) => parseId(word) ?? []);
  const byGid = gids.length > 0 ? await db.selectFrom("groups").select("id").where("gid", "in", gids).execute() : [];
  return new Set([...(await idsOf(db, "group", words)).values(), ...byGid.map(({ id }) => id)]);
}
