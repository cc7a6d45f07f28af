// uids, gids and addresses. A freed one is handed out again only when the range has no other, and then with a warning.

import { addressesIn, type Network } from "../../../policy/gash/addresses.ts";
import type { TypeRecord } from "../../../policy/gash/model.ts";
import { type Range, readRange } from "../../../policy/gash/privileges.ts";
import { HIGHEST_ID } from "../../../policy/ids.ts";
import { reservedIds } from "../../system/reserved-ids.ts";
import { allocateGid, spokenForGids } from "../groups/gids.ts";
import { guardOf } from "../groups/trusted-names.ts";
import type { ChangeContext } from "../request/context.ts";
import { hostGroups, onHost } from "../request/host-names.ts";
import { Refused } from "../request/refused.ts";
import type { Editing } from "./editing.ts";

const AT_ONCE = 256;

interface Pool<T> {
  readonly what: string;
  readonly candidates: Iterable<T>;
  inUse(page: T[]): Promise<T[]>;
  /** With a number that is lower for those freed earlier. */
  retired(page: T[]): Promise<(readonly [T, number])[]>;
  /** Whether the host or an op policy has a use for it. */
  isHosts?(value: T): Promise<boolean>;
}

async function take<T>({ notes }: ChangeContext, pool: Pool<T>): Promise<T | undefined> {
  const retired: (readonly [T, number])[] = [];
  for (const page of chunks(pool.candidates)) {
    const used = new Set(await pool.inUse(page));
    if (used.size === page.length) continue;
    const earlier = new Map(await pool.retired(page));
    retired.push(...[...earlier].filter(([value]) => !used.has(value)));
    for (const value of page)
      if (!used.has(value) && !earlier.has(value) && !(await pool.isHosts?.(value))) return value;
  }
  for (const [value] of retired.sort((a, b) => a[1] - b[1])) {
    if (await pool.isHosts?.(value)) continue;
    notes.push(
      `warning: the range is used up, so the ${pool.what} ${value} is used again; make sure that nothing still refers to it`,
    );
    return value;
  }
  return undefined;
}

function* chunks<T>(values: Iterable<T>): Generator<T[]> {
  let page: T[] = [];
  for (const value of values) {
    if (page.push(value) < AT_ONCE) continue;
    yield page;
    page = [];
  }
  if (page.length > 0) yield page;
}

function* idsIn(range: Range | undefined, barred: (id: number) => Range | undefined): Generator<number> {
  for (let id = range?.first ?? 1; id <= (range?.last ?? 0); id++) {
    const gap = barred(id);
    if (gap) id = gap.last;
    else yield id;
  }
}

async function retiredValues(
  { db }: ChangeContext,
  kind: "uid" | "address",
  page: string[],
): Promise<[string, number][]> {
  const rows = await db.selectFrom("retired").selectAll().where("kind", "=", kind).where("value", "in", page).execute();
  return rows.map(({ value, revision }) => [value, revision]);
}

export async function retire({ db, revision }: ChangeContext, kind: "uid" | "address", value: string): Promise<void> {
  await db
    .insertInto("retired")
    .values({ kind, value, revision })
    .onConflict((on) => on.columns(["kind", "value"]).doUpdateSet({ revision }))
    .execute();
}

export async function noteIfRetired(context: ChangeContext, kind: "uid" | "address", value: string): Promise<void> {
  if ((await retiredValues(context, kind, [value])).length > 0)
    context.notes.push(`warning: the ${kind} ${value} has been used before`);
}

function noRange(ids: "uids" | "gids"): Refused {
  return new Refused(`you have no range of ${ids}; a full administrator can give you one with \`gash admin modify\``);
}

export async function allocateUid(edit: Editing): Promise<number> {
  const { db, delegate, settings } = edit;
  if (delegate?.uids === "") throw noRange("uids");
  const reserved = reservedIds("uid", settings);
  // Or a delegate would gain an account that supergash made for nobody in particular.
  const delegated = delegate
    ? []
    : (await db.selectFrom("admins").select("uids").execute()).flatMap(({ uids }) => readRange(uids) ?? []);
  const range = delegate ? readRange(delegate.uids) : { first: settings.gash.first_uid, last: HIGHEST_ID };
  const guard = await guardOf(edit);
  const uid = await take(edit, {
    what: "uid",
    candidates: idsIn(range, (id) => reserved(id) ?? delegated.find(({ first, last }) => id >= first && id <= last)),
    inUse: async (page) =>
      (await db.selectFrom("accounts").select("uid").where("uid", "in", page).execute()).map((row) => row.uid),
    retired: async (page) =>
      (await retiredValues(edit, "uid", page.map(String))).map(([value, when]) => [Number(value), when]),
    isHosts: async (id) => guard.mentions("user", id) || (await onHost("user", [id]))[0] !== undefined,
  });
  if (uid === undefined)
    throw new Refused(`no uid is free in ${delegate?.uids || "your range"}; a full administrator can widen it`);
  return uid;
}

export async function allocateGroupId(edit: Editing): Promise<number> {
  const { db, delegate, settings } = edit;
  if (!delegate) return allocateGid(edit);
  if (delegate.gids === "") throw noRange("gids");
  const isSpokenFor = await spokenForGids(edit);
  const gid = await take(edit, {
    what: "gid",
    candidates: idsIn(readRange(delegate.gids), reservedIds("gid", settings)),
    inUse: async (page) =>
      (await db.selectFrom("groups").select("gid").where("gid", "in", page).execute()).flatMap((row) => row.gid ?? []),
    retired: async (page) =>
      (await db.selectFrom("former_names").select("gid").where("gid", "in", page).execute()).map((row) => [
        row.gid,
        row.gid,
      ]),
    isHosts: async (id) => isSpokenFor(id) || (await hostGroups(db, [id]))[0] !== undefined,
  });
  if (gid === undefined) throw new Refused(`no gid is free in ${delegate.gids}; a full administrator can widen it`);
  return gid;
}

/** `taken` are those that this change has given out already. */
export async function allocateAddress(
  edit: Editing,
  networks: readonly Network[],
  type: TypeRecord,
  taken: readonly string[],
): Promise<string> {
  function* candidates(): Generator<string> {
    for (const network of networks) yield* addressesIn(network, type.first, type.last);
  }
  const address = await take(edit, {
    what: "address",
    candidates: candidates(),
    async inUse(page) {
      const rows = await edit.db.selectFrom("interfaces").select("address").where("address", "in", page).execute();
      return [...rows.map((row) => row.address), ...taken.filter((one) => page.includes(one))];
    },
    retired: (page) => retiredValues(edit, "address", page),
  });
  if (address) return address;
  const where = networks.map(({ name }) => name).join(", ");
  throw new Refused(
    `no address from ${type.first} to ${type.last} is free in ${where}; widen the type ${type.name}, or give the room another network`,
  );
}
