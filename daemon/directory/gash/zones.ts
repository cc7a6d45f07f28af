import { dnsRecords, nextSerial } from "../../../policy/gash/dns.ts";
import type { SystemRecord } from "../../../policy/gash/model.ts";
import { groupBy } from "../../../policy/multimap.ts";
import type { ChangeContext } from "../request/context.ts";

type Raising = Pick<ChangeContext, "db" | "now">;

export async function raiseSerials(
  { db, now }: Raising,
  zones: Iterable<string>,
  above?: ReadonlyMap<string, number>,
): Promise<void> {
  for (const name of new Set(zones)) {
    const old = await db.selectFrom("zones").select("serial").where("name", "=", name).executeTakeFirst();
    const serial = nextSerial(Math.max(old?.serial ?? 0, above?.get(name) ?? 0), now);
    await db
      .insertInto("zones")
      .values({ name, serial })
      .onConflict((on) => on.column("name").doUpdateSet({ serial }))
      .execute();
  }
}

/** For a change to what every zone starts with. */
export async function raiseAllSerials(context: Raising, domain: string): Promise<void> {
  const zones = await context.db.selectFrom("zones").select("name").execute();
  await raiseSerials(context, [domain, ...zones.map(({ name }) => name)]);
}

export function zonesChanged(
  before: readonly SystemRecord[],
  after: readonly SystemRecord[],
  domain: string,
): string[] {
  const [old, now] = [before, after].map((systems) =>
    groupBy(
      systems.flatMap((one) => dnsRecords(one, domain)),
      ({ zone }) => zone,
    ),
  );
  const text = (zones: typeof old, zone: string): string =>
    (zones?.get(zone) ?? [])
      .map(({ line }) => line)
      .sort()
      .join("\n");
  return [...new Set([...(old?.keys() ?? []), ...(now?.keys() ?? [])])].filter(
    (zone) => text(old, zone) !== text(now, zone),
  );
}
