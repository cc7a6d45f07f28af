// An active account is in its default group on every host and for good, unless a full administrator keeps it out.
import { sql } from "kysely";
import { GLOBAL } from "../../../policy/groups/scope.ts";
import type { ChangeContext, Context } from "../request/context.ts";
import { listed, Refused, refuseIfAny } from "../request/refused.ts";
import type { Schema } from "../store/schema.ts";
import { noDefaultGroup } from "./longest.ts";

interface Outsider {
  readonly id: number;
  readonly group_id: number;
  readonly who: string;
  readonly name: string;
  /** How many exclusions from the group reach them. */
  readonly bars: number;
  readonly longest: number | null;
}

/** `before` holds each user's groups as they were. Whoever chose a default group cannot block a ban with it. */
export async function refuseLeavingDefault(
  { db, now, isFullAdministrator, notes, touched }: ChangeContext,
  users: readonly number[],
  before: ReadonlyMap<number, readonly Schema["cps"][]>,
): Promise<void> {
  const query = sql<Outsider>`select a.id, a.group_id, p.name as who, g.name, (
      select count(*) from exclusions x where x.group_id = a.group_id
        and (x.member_id = a.id or x.member_id in (select group_id from cps where member_id = a.id))) as bars,
      (select longest from group_limits where group_id = a.group_id) as longest
    from accounts a join principals p on p.id = a.id join principals g on g.id = a.group_id
    where a.id in (${sql.join(users)})
      and not exists (select 1 from inactive where principal_id = a.id)
      and not exists (select 1 from cps where member_id = a.id and group_id = a.group_id
        and scope = ${GLOBAL} and since <= ${now} and until is null)`;
  const objections: string[] = [];
  for (const { id, group_id, who, name, bars, longest } of (await query.execute(db)).rows) {
    const wasIn = before.get(id)?.some((row) => row.group_id === group_id && row.since <= now);
    const [fact, mend] = [`${name} is the default group of ${who}`, `\`gash user modify ${who} --group\``];
    // A membership through another group is not theirs to rely on when a full administrator changes that group.
    const isSlip = bars === 0 && touched.has(group_id);
    if (isSlip && !wasIn && longest !== null) objections.push(`${noDefaultGroup(name, longest)} for ${who}`);
    else if (isSlip || (wasIn && !isFullAdministrator)) objections.push(`${fact}; change that first with ${mend}`);
    else if (wasIn) notes.push(`${fact}, so a login still gets its gid; change that with ${mend}`);
  }
  refuseIfAny(objections);
}

/** Undefined unless the user is an active account of the directory. */
export function defaultGroupOf({ db }: Context, user: number): Promise<{ id: number; name: string } | undefined> {
  return db
    .selectFrom("accounts")
    .innerJoin("principals", "principals.id", "accounts.group_id")
    .leftJoin("inactive", "inactive.principal_id", "accounts.id")
    .select(["principals.id", "name"])
    .where("accounts.id", "=", user)
    .where("inactive.id", "is", null)
    .executeTakeFirst();
}

export async function refuseDeletingDefault(
  { db }: Context,
  group: { readonly id: number; readonly name: string },
): Promise<void> {
  const users = await db
    .selectFrom("accounts")
    .innerJoin("principals", "principals.id", "accounts.id")
    .select("name")
    .where("group_id", "=", group.id)
    .execute();
  if (users.length > 0)
    throw new Refused(
      `${group.name} is the default group of ${listed(users.map(({ name }) => name).sort())}; change that first`,
    );
}
