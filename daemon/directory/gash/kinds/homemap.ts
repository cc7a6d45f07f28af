import type { Values } from "../../../../policy/gash/fields.ts";
import { DEFAULT_MAP, type HomeMapRecord } from "../../../../policy/gash/model.ts";
import { isUnder } from "../../../../policy/gash/privileges.ts";
import { shown } from "../../../../policy/groups/names.ts";
import { Refused } from "../../request/refused.ts";
import type { Db } from "../../store/engine.ts";
import { requireOwnCode } from "../authority.ts";
import { checked, type Editing, edited, find, newIds, type Rules, requireFree } from "../editing.ts";
import { setHome } from "../homes.ts";
import { type Stored, wordsOf } from "../load/rows.ts";
import { refuseTakeover } from "../takeover.ts";

type HomeMap = Stored<HomeMapRecord>;

export const MAP_PREFIX = "auto.home.";

const spell = (name: string): string => name.replace(/^(auto\.home\.)+/, "");

export const HOMEMAP: Rules<"homemap"> = {
  spell,
  // The homes of one's own users can be edited in any map.
  mayEdit: () => true,

  async create(edit, name, values) {
    await checkNewName(edit, name);
    const id = await newIds(edit.db);
    await edit.db.insertInto("homemaps").values({ id, name, includes: "" }).execute();
    await editMap(edit, { id, name, homes: [], includes: [] }, values);
  },

  async modify(edit, map, { rename: written = map.name, ...values }) {
    const rename = spell(written);
    await editMap(edit, map, values);
    if (rename === map.name) return;
    requireWholeMap(edit, map, "rename");
    await checkNewName(edit, rename, map.name);
    await edit.db.updateTable("homemaps").set({ name: rename }).where("id", "=", map.id).execute();
    await replaceIncludes(edit.db, map.name, [MAP_PREFIX + rename]);
  },

  async inactivate(edit, map) {
    requireWholeMap(edit, map, "remove");
    await edit.db.deleteFrom("homemaps").where("id", "=", map.id).execute();
    await replaceIncludes(edit.db, map.name, []);
  },
};

function ownsMap({ delegate }: Editing, { name }: HomeMap): boolean {
  return !delegate || (name !== DEFAULT_MAP && isUnder(delegate, "homemapMask", name));
}

function requireWholeMap(edit: Editing, map: HomeMap, action: string): void {
  if (map.name === DEFAULT_MAP) throw new Refused(`nobody can ${action} the default map`);
  if (!ownsMap(edit, map)) throw new Refused(`${map.name} is not one of your maps, so you cannot ${action} it`);
}

async function checkNewName(edit: Editing, name: string, former?: string): Promise<void> {
  requireOwnCode(edit.delegate, "homemapMask", checked("name", name), former);
  await requireFree(edit.db, "homemap", name);
}

async function editMap(edit: Editing, map: HomeMap, values: Values<"homemap">): Promise<void> {
  const { db, delegate } = edit;
  // A home to remove may be given by its user alone.
  const { added, removed } = edited(
    map.homes,
    values.homes,
    (text) => map.homes.find((home) => home.startsWith(`${text}=`)) ?? text,
  );
  const wanted = new Map<string, string | undefined>(removed.map((home) => [home.split("=")[0] ?? "", undefined]));
  for (const home of added) {
    const [, name, volume] = /^([^=]+)=([^=]+)$/.exec(home) ?? [];
    if (!name || wanted.get(name))
      throw new Refused(`${shown(home)} will not do; write user=volume, once for each user`);
    wanted.set(name, volume);
  }
  for (const [name, volume] of wanted) {
    const user = await find(db, "user", name);
    if (!ownsMap(edit, map) && !delegate?.users.has(name))
      throw new Refused(`neither ${name} nor the map ${map.name} is yours`);
    if (!volume && map.name === DEFAULT_MAP)
      throw new Refused(`every user has a home in the default map; give ${name} another volume`);
    await refuseTakeover(edit, user);
    await setHome(edit, user, volume, map.id);
  }
  if (values.includes) await editIncludes(edit, map, values);
}

async function includesByMap(db: Db): Promise<Map<string, string[]>> {
  return new Map(
    (await db.selectFrom("homemaps").selectAll().execute()).map((row) => [
      MAP_PREFIX + row.name,
      wordsOf(row.includes),
    ]),
  );
}

async function editIncludes(edit: Editing, map: HomeMap, values: Values<"homemap">): Promise<void> {
  const maps = await includesByMap(edit.db);
  const { next, added } = edited(map.includes, values.includes, (text) => {
    const name = checked("name", text.replace(/^\+/, ""));
    return maps.has(MAP_PREFIX + name) ? MAP_PREFIX + name : name;
  });
  if (next.join() === map.includes.join()) return;
  if (!ownsMap(edit, map))
    throw new Refused(`${map.name} is not one of your maps, so you cannot change what it includes`);
  for (const name of added) {
    // A map from elsewhere could be a program, which the automounter runs as root.
    if (!maps.has(name) && (edit.delegate || name.startsWith(MAP_PREFIX)))
      throw new Refused(`there is no home map ${name}; see \`gash homemap list\``);
    const reached = new Set([name]);
    for (const one of reached) for (const inner of maps.get(one) ?? []) reached.add(inner);
    if (reached.has(MAP_PREFIX + map.name)) throw new Refused(`${map.name} would include itself through ${name}`);
  }
  await edit.db.updateTable("homemaps").set({ includes: next.join() }).where("id", "=", map.id).execute();
}

async function replaceIncludes(db: Db, old: string, replacement: readonly string[]): Promise<void> {
  for (const [name, includes] of await includesByMap(db)) {
    const next = includes.flatMap((one) => (one === MAP_PREFIX + old ? replacement : one));
    await db
      .updateTable("homemaps")
      .set({ includes: next.join() })
      .where("name", "=", name.slice(MAP_PREFIX.length))
      .execute();
  }
}
