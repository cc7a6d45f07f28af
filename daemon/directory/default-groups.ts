// An active account is in its default group on every host and for good, whichever command changes the groups.
import { sql } from "kysely";
import { GLOBAL } from "../../policy/groups/scope.ts";
import type { Context } from "./context.ts";
import { listed, Refused, refuseIfAny } from "./refused.ts";

export async function refuseLeavingDefault({ db, now }: Context, users: readonly number[]): Promise<void> {
  const query = sql<{ who: string; name: string }>`select p.name as who, g.name from accounts a
    join principals p on p.id = a.id join principals g on g.id = a.group_id
    where a.id in (${sql.join(users)})
      and not exists (select 1 from inactive where principal_id = a.id)
      and not exists (select 1 from cps where member_id = a.id and group_id = a.group_id
        and scope = ${GLOBAL} and since <= ${now} and until is null)`;
  refuseIfAny(
    (await query.execute(db)).rows.map(
      ({ who, name }) =>
        `${name} is the default group of ${who}; change that first with \`gash user modify ${who} --group\``,
    ),
  );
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
