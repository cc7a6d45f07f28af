// The one thing that the read-only role may write. All such hosts share that role, so a secret says whose a row is.
import { sql } from "kysely";
import type { Db } from "../engine.ts";
import { MOST_REPORTS } from "../trusted-name-tables.ts";

export const LARGEST_REPORT = 1 << 20;
const MOST_DIFFERENT_BYTES = 16 << 20;
const MOST_BYTES = 256 << 20;

/** In place of a report for which there is no room. */
export const TOO_LARGE = JSON.stringify({ mentions: [], doubt: "there is no room for its report" });

export const REPORT_FUNCTION = "report_trusted_names(text, text, text)";

/** The owner of the tables can create it, so a site needs no superuser for it. */
export async function createReportFunction(db: Db): Promise<void> {
  const { rows } = await sql<{ name: string }>`select quote_ident(current_schema()) as name`.execute(db);
  await sql
    .raw(`create or replace function report_trusted_names(secret text, host_name text, report text) returns void
      language plpgsql security definer set search_path = pg_catalog, ${rows[0]?.name}, pg_temp as $$
      declare
        own text := encode(sha256(convert_to(secret, 'UTF8')), 'hex');
        hash text := encode(sha256(convert_to(report, 'UTF8')), 'hex');
        moment bigint := extract(epoch from now());
        others record;
      begin
        update policy_reports set time = moment where id = own and digest = hash;
        if found then return; end if;
        select coalesce(sum(hosts), 0) as hosts, coalesce(sum(hosts * size), 0) as bytes,
            coalesce(sum(size) filter (where digest <> hash), 0) as different
          into others
          from (select digest, size, count(*) as hosts from policy_reports where id <> own group by digest, size) alike;
        if others.hosts >= ${MOST_REPORTS} then raise 'the site has too many reports'; end if;
        if octet_length(report) > least(
          ${LARGEST_REPORT}, ${MOST_BYTES} - others.bytes, ${MOST_DIFFERENT_BYTES} - others.different)
        then
          report := '${TOO_LARGE}';
          hash := encode(sha256(convert_to(report, 'UTF8')), 'hex');
        end if;
        insert into policy_reports
          values (own, regexp_replace(left(host_name, 64), '[^A-Za-z0-9._-]', '?', 'g'), moment, hash, octet_length(report), report)
          on conflict (id) do update set time = moment, digest = hash, size = excluded.size, names = report;
      end $$;
      revoke all on function ${REPORT_FUNCTION} from public`)
    .execute(db);
}
