import type { Values } from "../../../../policy/gash/fields.ts";
import type { VolumeRecord } from "../../../../policy/gash/model.ts";
import { qualified } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import { listed, Refused } from "../../request/refused.ts";
import { managersOf, ROOT } from "../audience.ts";
import { checked, type Editing, edited, find, newIds, type Rules, requireFree } from "../editing.ts";
import type { Stored } from "../load/rows.ts";
import { announce } from "../notices.ts";

// Without these, whoever manages a file server could be root on each of its clients.
const SAFE_OPTIONS = ["nosuid", "nodev"];
const HARMLESS =
  /^(ro|rw|soft|hard|intr|bg|tcp|udp|noexec|nosuid|nodev|noatime|(nfs)?vers=[\d.]+|(rsize|wsize|timeo|retrans|actimeo)=\d+|sec=krb5[ip]?)$/;

function hostOf(location: string): string {
  return location.slice(0, location.indexOf(":"));
}

/** What holds for the whole volume is for someone who manages all of its servers. */
function requireEveryServer({ delegate }: Editing, { name, locations }: VolumeRecord, action: string): void {
  const other = locations.map(hostOf).find((host) => delegate && !delegate.hosts.has(host));
  if (other)
    throw new Refused(`you do not manage ${other}, which also serves ${name}; ask a full administrator to ${action}`);
}

export const VOLUME: Rules<"volume"> = {
  mayEdit: (delegate, { locations }) => locations.some((location) => delegate.hosts.has(hostOf(location))),

  async create(edit, name, values) {
    await requireFree(edit.db, "volume", checked("name", name));
    const row = { id: await newIds(edit.db), name, options: "" };
    await edit.db.insertInto("volumes").values(row).execute();
    await editVolume(edit, { ...row, locations: [] }, values);
  },

  async modify(edit, volume, { rename = volume.name, ...values }) {
    await editVolume(edit, volume, values);
    if (rename === volume.name) return;
    requireEveryServer(edit, volume, "rename it");
    await requireFree(edit.db, "volume", checked("name", rename));
    await edit.db.updateTable("volumes").set({ name: rename }).where("id", "=", volume.id).execute();
  },

  async inactivate(edit, volume) {
    const { db } = edit;
    const { id, name } = volume;
    requireEveryServer(edit, volume, "remove it");
    const homes = await db
      .selectFrom("homes")
      .innerJoin("principals", "principals.id", "user_id")
      .select("name")
      .distinct()
      .where("volume_id", "=", id)
      .execute();
    if (homes.length > 0)
      throw new Refused(`${name} holds the homes of ${listed(homes.map((row) => row.name).sort())}; move them first`);
    await db.deleteFrom("volumes").where("id", "=", id).execute();
  },
};

/** gash moves no files, so those who can must hear of it. */
async function announceMove(
  edit: Editing,
  { id, name, locations }: Stored<VolumeRecord>,
  next: readonly string[],
): Promise<void> {
  for (const manager of await managersOf(edit.db, locations.map(hostOf))) edit.concerned.add(manager);
  const added = next.filter((location) => !locations.includes(location));
  const home = await edit.db.selectFrom("homes").select("user_id").where("volume_id", "=", id).executeTakeFirst();
  if (!home || added.length === 0) return;
  const managers = await managersOf(edit.db, added.map(hostOf));
  const asked = managers.length > 0 ? managers : [ROOT];
  const task = `copy the homes on ${name} from ${locations[0]} to ${added.join(", ")}`;
  await announce(edit, "home.move", `the homes on ${name}`, `Please ${task}.\n`, asked);
  edit.notes.push(`a mail asks ${listed(asked)} to ${task}`);
}

async function editVolume(edit: Editing, volume: Stored<VolumeRecord>, values: Values<"volume">): Promise<void> {
  const { db, delegate, domain } = edit;
  const { next, added } = edited(volume.locations, values.locations, (text) => {
    const [, host, path] = /^([^:]+):(.*)$/s.exec(text) ?? [];
    if (!host || !path || path.split("/").includes(".."))
      throw new Refused(`${shown(text)} is no location; write host:/path, with no ..`);
    return `${qualified(host, domain)}:${checked("path", path)}`;
  });
  if (next.length === 0) throw new Refused(`${volume.name} needs at least one location`);
  for (const host of added.map(hostOf)) {
    for (const manager of (await find(db, "system", host)).managers) edit.concerned.add(manager);
    if (delegate && !delegate.hosts.has(host)) throw new Refused(`you do not manage ${host}; ask one of its managers`);
  }
  const others = (locations: readonly string[]): string =>
    locations.filter((location) => delegate && !delegate.hosts.has(hostOf(location))).join();
  if (others(next) !== others(volume.locations))
    throw new Refused(`you may change only your own servers' locations; keep ${others(volume.locations)}`);
  if (next.join() !== volume.locations.join()) {
    await announceMove(edit, volume, next);
    await db.deleteFrom("locations").where("volume_id", "=", volume.id).execute();
    const rows = next.map((text, position) => [volume.id, position, hostOf(text), text.slice(text.indexOf(":") + 1)]);
    await edit.engine.insertMany(db, "locations", rows);
  }
  let options = checked("mount options", values.options?.replace(/^-/, "")) ?? volume.options;
  if (options !== volume.options) requireEveryServer(edit, volume, "change its options");
  if (delegate && (added.length > 0 || options !== volume.options)) {
    const words = options.split(",").filter(Boolean);
    const risky = words.find((word) => !HARMLESS.test(word));
    if (risky) throw new Refused(`only a full administrator may mount with ${risky}; give --options without it`);
    options = [...new Set([...words, ...SAFE_OPTIONS])].join();
  }
  await db.updateTable("volumes").set({ options }).where("id", "=", volume.id).execute();
}
