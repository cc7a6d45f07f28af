// Where home directories are. Making or moving one is left to the site's op mnemonic, or else to the servers' managers, or else to root.

import type { UserRecord } from "../../../policy/gash/model.ts";
import type { ChangeContext } from "../request/context.ts";
import { listed } from "../request/refused.ts";
import { DEFAULT_MAP_ID } from "../store/gash-schema.ts";
import { ROOT } from "./audience.ts";
import { find } from "./editing.ts";
import type { Stored } from "./load/rows.ts";
import { announce, post } from "./notices.ts";

export type Resident = Pick<Stored<UserRecord>, "id" | "name" | "uid" | "gid">;

interface Place {
  readonly volume: number;
  readonly name: string;
}

/** With no volume, the home is taken off the map. */
export async function setHome(
  context: ChangeContext,
  user: Resident,
  volume: string | undefined,
  map: number = DEFAULT_MAP_ID,
): Promise<void> {
  const { db } = context;
  const to = volume === undefined ? undefined : (await find(db, "volume", volume)).id;
  const old = await db
    .selectFrom("homes")
    .select("volume_id")
    .where("map_id", "=", map)
    .where("user_id", "=", user.id)
    .executeTakeFirst();
  if (old?.volume_id === to) return;
  await db.deleteFrom("homes").where("map_id", "=", map).where("user_id", "=", user.id).execute();
  if (to === undefined) return void context.notes.push(`the files of ${user.name} stay where they are`);
  await db.insertInto("homes").values({ map_id: map, user_id: user.id, volume_id: to }).execute();
  await arrange(context, old ? "move" : "create", user, old && { volume: old.volume_id, name: user.name }, {
    volume: to,
    name: user.name,
  });
}

/** For a user who has a new name, or is being removed. */
export async function followUser(context: ChangeContext, user: Resident, name: string | undefined): Promise<void> {
  const homes = await context.db
    .selectFrom("homes")
    .select("volume_id as volume")
    .distinct()
    .where("user_id", "=", user.id)
    .execute();
  for (const { volume } of homes) {
    const to = name === undefined ? undefined : { volume, name };
    await arrange(
      context,
      to ? "move" : "remove",
      { ...user, name: name ?? user.name },
      { volume, name: user.name },
      to,
    );
  }
}

async function arrange(
  context: ChangeContext,
  action: "create" | "move" | "remove",
  user: Resident,
  from?: Place,
  to?: Place,
): Promise<void> {
  const { db, settings } = context;
  const volumes = [from?.volume ?? 0, to?.volume ?? 0];
  const locations = await db
    .selectFrom("locations")
    .selectAll()
    .where("volume_id", "in", volumes)
    .orderBy("position")
    .execute();
  const [source, target] = [from, to].map((place) => {
    const location = locations.find((row) => row.volume_id === place?.volume);
    return location ? `${location.host}:${location.path.replace(/\/$/, "")}/${place?.name}` : "-";
  });
  const mnemonic = action === "remove" ? undefined : settings.gash.home_mnemonic;
  if (mnemonic)
    await post(context, `home.${action}`, {
      args: [mnemonic, action, user.name, `${user.uid}`, `${user.gid}`, source ?? "-", target ?? "-"],
    });
  const managers = await db
    .selectFrom("locations")
    .innerJoin("host_names", "host_names.name", "locations.host")
    .innerJoin("managers", "managers.system_id", "host_names.system_id")
    .innerJoin("principals", "principals.id", "managers.user_id")
    .select(["principals.name", "volume_id"])
    .where("volume_id", "in", volumes)
    .execute();
  const task = {
    create: `create ${target}`,
    move: `move ${source} to ${target}`,
    remove: `archive or remove ${source}`,
  }[action];
  const text = `${mnemonic ? `op ${mnemonic} is to` : "Please"} ${task}, the home of ${user.name} (uid ${user.uid}, gid ${user.gid}).`;
  const isUnmanaged = [from, to].some((place) => place && !managers.some((one) => one.volume_id === place.volume));
  const asked = mnemonic ? [] : [...new Set([...managers.map(({ name }) => name), ...(isUnmanaged ? [ROOT] : [])])];
  await announce(context, `home.${action}`, `the home of ${user.name}`, text, asked);
  context.notes.push(mnemonic ? `op ${mnemonic} is to ${task}` : `a mail asks ${listed(asked.sort())} to ${task}`);
}
