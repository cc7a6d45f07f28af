// What this host's own files add to the directory's word about a user, weighed as the root process weighs it.

import { type Reach, reachOf } from "../../../policy/groups/reach.ts";
import { bytesOf } from "../../../policy/text/bytes.ts";
import { readGroupAll } from "../../system/group-all.ts";
import { findUsers, gidsOf } from "../../system/names.ts";
import { within } from "../../system/within.ts";
import type { Context } from "../request/context.ts";
import { Refused } from "../request/refused.ts";
import { inPages } from "../store/pages.ts";
import { GraphAbove } from "./nesting.ts";

/** A writer holds up all others while it waits. */
const WAIT_SECONDS = 5;

export interface HostReach extends Reach {
  /** The id of their primary group, if it is the directory's. */
  readonly primary: number | undefined;
  readonly graph: GraphAbove;
  /** /etc/group.all cannot be used, so it might list them in any group. */
  readonly isInDoubt: boolean;
  /** The groups whose exclusions hold for everyone because of that. */
  readonly mightBeIn: readonly number[];
}

export async function hostReachOf(
  { db, now }: Pick<Context, "db" | "now">,
  id: number,
  name: string,
): Promise<HostReach> {
  const gids = await within(WAIT_SECONDS, hostGidsOf(name), undefined);
  if (!gids) throw new Refused("the host's name service does not answer; try again");
  const { file, isInDoubt } = readGroupAll();
  const inFile = isInDoubt ? [] : file.groupsOf(bytesOf(name)).flatMap((group) => file.find(bytesOf(group))?.gid ?? []);
  const groups = await inPages([...new Set([...gids, ...inFile])], (page) =>
    db.selectFrom("groups").select(["id", "gid"]).where("gid", "in", page).execute(),
  );
  const listedIn = groups.map((group) => group.id);
  const excluded = db.selectFrom("exclusions").select("member_id").distinct().where("member_id", "<", 0);
  const mightBeIn = isInDoubt ? (await excluded.execute()).map(({ member_id }) => member_id) : [];
  const graph = new GraphAbove(db);
  await graph.load([id, ...listedIn, ...mightBeIn]);
  const primary = groups.find(({ gid }) => gid === gids[0])?.id;
  return { ...reachOf(graph, { user: id, listedIn, mightBeIn, now }), primary, graph, isInDoubt, mightBeIn };
}

/** The primary gid comes first. */
async function hostGidsOf(name: string): Promise<number[]> {
  const [user] = await findUsers([bytesOf(name)]);
  return user ? [user.gid, ...(await gidsOf(user))] : [];
}
