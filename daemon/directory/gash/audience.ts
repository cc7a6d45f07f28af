// Whom a change touches: those who look after a record, and those who are in it.
import type { Difference } from "../../../policy/gash/differences.ts";
import type { Kind } from "../../../policy/gash/model.ts";
import { codeIn } from "../../../policy/gash/privileges.ts";
import type { Db } from "../store/engine.ts";
import { LOADERS } from "./load/records.ts";

/** Stands for the full administrators. */
export const ROOT = "root";

async function holderOf(db: Db, code: string): Promise<string[]> {
  const delegates = db.selectFrom("admins").innerJoin("principals", "principals.id", "admins.id");
  return (await delegates.select(["name", "email"]).where("code", "=", code).execute()).map(
    ({ name, email }) => email ?? name,
  );
}

export async function managersOf(db: Db, hosts: readonly string[]): Promise<string[]> {
  const managers: string[] = [];
  for (const host of hosts) managers.push(...((await LOADERS.system(db, host))[0]?.managers ?? []));
  return managers;
}

const orRoot = (names: readonly string[]): readonly string[] => (names.length > 0 ? names : [ROOT]);

/** Who hears that a record was changed by a command about another. */
export async function keepersOf(db: Db, { kind, name: old, fields }: Difference): Promise<readonly string[]> {
  const name = String(fields.find(({ field }) => field === "name")?.after ?? old);
  switch (kind) {
    case "alias": {
      const [alias] = await LOADERS.alias(db, name);
      if (!alias || alias.type === "netgroup") return [];
      return alias.type === "user" ? [name] : orRoot(await holderOf(db, alias.code ?? ""));
    }
    case "group": {
      const owners = await db
        .selectFrom("owners")
        .innerJoin("principals as g", "g.id", "group_id")
        .innerJoin("principals as o", "o.id", "owner_id")
        .select("o.name")
        .where("g.kind", "=", "group")
        .where("g.name", "=", name)
        .where("owner_id", ">", 0)
        .execute();
      return owners.map((owner) => owner.name);
    }
    case "netgroup":
    case "homemap":
      return holderOf(db, codeIn(name));
    case "system":
      return orRoot(await managersOf(db, [name]));
    case "volume": {
      const locations = (await LOADERS.volume(db, name))[0]?.locations ?? [];
      return orRoot(
        await managersOf(
          db,
          locations.map((one) => one.replace(/:.*/, "")),
        ),
      );
    }
    case "admin":
      return [name];
    default:
      return [ROOT];
  }
}

/** What each person has from a record, as the end of "You have ...". It is empty for one that is missing or inactive. */
export async function stakesIn(db: Db, kind: Kind, name: string): Promise<Map<string, string>> {
  const all = (names: Iterable<string>, stake: string): Map<string, string> =>
    new Map([...names].map((one) => [one, stake]));
  switch (kind) {
    case "group": {
      const members = await db
        .selectFrom("cps")
        .innerJoin("principals as g", "g.id", "group_id")
        .innerJoin("principals as m", "m.id", "member_id")
        .select("m.name")
        .where("g.kind", "=", "group")
        .where("g.name", "=", name)
        .where("member_id", ">", 0)
        .execute();
      return all(
        members.map((member) => member.name),
        `a place in the group ${name}`,
      );
    }
    case "netgroup": {
      const reached = new Set([`@${name}`]);
      let type = "user";
      for (const item of reached) {
        const [inner] = item.startsWith("@") ? await LOADERS.netgroup(db, item.slice(1)) : [];
        type = inner?.type ?? type;
        for (const member of inner?.active ? inner.members : []) reached.add(member);
      }
      const members = [...reached].filter((item) => !item.startsWith("@"));
      if (type === "user") return all(members, `a place in the netgroup ${name}`);
      return all(await managersOf(db, members), `a system in the netgroup ${name}`);
    }
    case "alias": {
      const [alias] = await LOADERS.alias(db, name);
      // Strangers are sent nothing, and another list's members are not this one's to write to.
      const users = await db
        .selectFrom("alias_targets")
        .innerJoin("aliases", "aliases.id", "target_id")
        .select("name")
        .where("alias_id", "=", alias?.id ?? 0)
        .where("type", "=", "user")
        .execute();
      return all(
        users.map((user) => user.name),
        `the mail for ${name}`,
      );
    }
    case "homemap": {
      const homes = ((await LOADERS.homemap(db, name))[0]?.homes ?? []).map((home) => home.split("="));
      return new Map(homes.map(([user = "", volume]) => [user, `a home on ${volume} in the map ${name}`]));
    }
    case "volume": {
      const [volume] = await LOADERS.volume(db, name);
      const residents = await db
        .selectFrom("homes")
        .innerJoin("principals", "principals.id", "user_id")
        .select("name")
        .where("volume_id", "=", volume?.id ?? 0)
        .execute();
      return all(
        residents.map((user) => user.name),
        `a home in ${volume?.locations.join(", ")}`,
      );
    }
    case "system": {
      const [system] = await LOADERS.system(db, name);
      return all(system?.user ? [system.user] : [], `the system ${name}`);
    }
    default:
      return new Map();
  }
}
