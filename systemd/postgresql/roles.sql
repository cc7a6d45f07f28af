-- Makes opd's database and its two roles. As PostgreSQL's superuser, or a role with CREATEROLE and CREATEDB:
--   psql -f roles.sql -c '\password opd_writer' -c '\password opd_reader'
-- It can be run again, and keeps what is there.
-- opd creates the tables itself, and grants opd_reader all of them but the password hashes.
\set ON_ERROR_STOP on

do $$ begin
  if exists (select from pg_database where datname = 'opd' and pg_get_userbyid(datdba) <> 'opd_writer') then
    raise 'there is a database opd already, which opd_writer does not own; rename it, or drop it';
  end if;
end $$;

-- For the few hosts that accept changes.
select 'create role opd_writer login' where to_regrole('opd_writer') is null \gexec
-- For all others. Root on such a host can read the directory, report the names that its op policy trusts,
-- and pass on requests to join a group.
select 'create role opd_reader login' where to_regrole('opd_reader') is null \gexec

-- Only a member of a role can give it a database. A superuser counts as one.
select 'grant opd_writer to current_user' where not pg_has_role('opd_writer', 'usage') \gexec

select $$create database opd owner opd_writer encoding 'UTF8' locale 'C' template template0$$
  where not exists (select from pg_database where datname = 'opd') \gexec

-- From anyone but the owner, these would only give a warning.
set role opd_writer;
revoke all on database opd from public;
grant connect on database opd to opd_reader;

\connect opd
alter schema public owner to opd_writer;
revoke all on schema public from public;
grant usage on schema public to opd_reader;
