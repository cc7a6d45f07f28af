import { expect, test } from "vitest";
import { readDatabaseAddress } from "../../daemon/system/database-address.ts";

test("reads every part, and keeps the credentials out of the place", () => {
  expect(readDatabaseAddress("postgresql://me:a%2Fb%40c@one,[::1]:6432/site?sslrootcert=/etc/ca+1.crt")).toEqual({
    servers: [
      { host: "one", port: 5432 },
      { host: "::1", port: 6432 },
    ],
    database: "site",
    user: "me",
    password: "a/b@c",
    usesTls: true,
    files: { ca: "/etc/ca+1.crt" },
    options: {},
    place: "one:5432,[::1]:6432/site",
  });
});

test.each([
  ["postgres://db/opd", { user: "opd", password: undefined }],
  ["postgresql:///opd?host=/run/postgresql&port=5433", { servers: [{ host: "/run/postgresql", port: 5433 }] }],
  ["postgresql://%2Frun%2Fpostgresql/opd", { servers: [{ host: "/run/postgresql", port: 5432 }] }],
  ["postgresql://db/opd?user=me&password=a+b", { user: "me", password: "a+b", place: "db:5432/opd" }],
  ["postgresql://db/opd?sslmode=disable", { usesTls: false }],
  ["postgresql://db/opd?sslmode=prefer", { usesTls: true }],
])("%s", (text, parts) => expect(readDatabaseAddress(text)).toMatchObject(parts));

test.each([
  ["mysql://me:s3cret@db/opd", "write"],
  ["postgresql://me:s3cret@db", "write"],
  ["postgresql://me:s3cret@/opd", "write"],
  ["postgresql://me:s3cret@db:0/opd", "write"],
  ["postgresql://me:s3cret@db:port/opd", "write"],
  ["postgresql://me:s3cret@db,/opd", "write"],
  ["postgresql://me:s3cret%@db/opd", "%XX"],
  ["postgresql://me:1/s3cret@db/opd", "%XX"],
  ["postgresql://me:s3cret@db/opd?sslmode=off", "sslmode is disable or verify-full"],
  ["postgresql://me:s3cret@db/opd?s3cret=1", "its parameters can be"],
  ["postgresql://me:s3cret@db/opd?channel_binding=s3cret", "channel_binding is disable, prefer or require"],
  ["postgresql://me:s3cret@db/opd?channel_binding=require&sslmode=disable", "channel_binding=require needs TLS"],
  ["postgresql://me:s3cret@/opd?channel_binding=require&host=/run", "channel_binding=require needs TLS"],
  ["postgresql://me:s3cret@db/opd?sslrootcert=system&sslmode=disable", "sslrootcert=system needs TLS"],
  ["postgresql://me:s3cret@db/opd?sslmode=disable&sslmode=require", "sslmode has two values"],
  ["postgresql://me:s3cret@db/opd?require_auth=md5,!none", "require_auth is a list"],
  ["postgresql://me:s3cret@db/opd?gssencmode=require", "encrypts only with TLS"],
  ["postgresql://me@db/opd?sslpassword=s3cret", "take out sslpassword: "],
  ["postgresql://me:s3cret@db/opd?requirepeer=postgres", "take out requirepeer: "],
])("refuses %s without quoting it", (text, mend) => {
  expect(readDatabaseAddress(text)).toEqual(expect.stringContaining(mend));
  expect(readDatabaseAddress(text)).not.toContain("s3cret");
});
