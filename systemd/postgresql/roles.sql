-- Makes opd's database and its two roles. As PostgreSQL's superuser:
--   psql -f roles.sql -c '\password opd_writer' -c '\password opd_reader'
-- opd creates the tables itself, and grants opd_reader all of them but the password hashes.
\set ON_ERROR_STOP on

-- For the few hosts that accept changes.
create role opd_writer login;
-- For all others. Root on such a host can read the directory, and report the names that its op policy trusts.
create role opd_reader login;

create database opd owner opd_writer encoding 'UTF8' locale 'C' template template0;
revoke all on database opd from public;
grant connect on database opd to opd_reader;

\connect opd
alter schema public owner to opd_writer;
revoke all on schema public from public;
grant usage on schema public to opd_reader;
