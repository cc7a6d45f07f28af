// How the read-only role passes on a request to join a group. It can only add to a queue of a fixed size.
import { sql } from "kysely";
import { LONGEST_REASON } from "../asking-tables.ts";
import type { Db } from "../engine.ts";

/** A row keeps its slot for a day, even once it is collected, so these are also the most in a day. */
const SLOTS = 2000;
const SLOTS_FOR_ONE_USER = 40;

export const RELAY_FUNCTION = "relay_request(text, text, bigint, text, bigint)";

export async function createRelayFunction(db: Db): Promise<void> {
  const { rows } = await sql<{ name: string }>`select quote_ident(current_schema()) as name`.execute(db);
  await sql
    .raw(`create or replace function relay_request(host_name text, who text, wanted bigint, why text, ending bigint)
      returns void language plpgsql security definer set search_path = pg_catalog, ${rows[0]?.name}, pg_temp as $$
      begin
        if octet_length(who) > 256 or octet_length(why) > ${4 * LONGEST_REASON} or ending not between 0 and 253402300799
        then raise 'that request is malformed'; end if;
        if not exists (select from groups where id = wanted) then raise 'there is no such group'; end if;
        if (select count(*) from relayed where user_name = who) >= ${SLOTS_FOR_ONE_USER}
        then raise 'you have sent as many requests from read-only hosts as one person may in a day'; end if;
        insert into relayed
          select free, extract(epoch from clock_timestamp()) * 1000,
            regexp_replace(left(host_name, 64), '[^A-Za-z0-9._-]', '?', 'g'), who,
            (select id from principals where kind = 'user' and name = who), wanted, why, ending, 0
          from generate_series(1, ${SLOTS}) free where free not in (select slot from relayed) order by random() limit 1;
        if not found then raise 'read-only hosts have sent as many requests as they may in a day'; end if;
        notify opd;
      end $$;
      revoke all on function ${RELAY_FUNCTION} from public`)
    .execute(db);
}
