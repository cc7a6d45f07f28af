// Says why a connection failed, and what mends it. Nothing here quotes the address's user or password.
import pg from "pg";
import type { DatabaseAddress } from "../../../system/database-address.ts";
import { codeOf, messageOf } from "../../../system/errors.ts";

/** opd's own objection to a server or to the address. Its message needs nothing added. */
export class Objection extends Error {}

/** A pattern is tried on the error's code and message together, since a pooler gives all its errors one code. */
type Mends = readonly (readonly [RegExp, string])[];

const OF_NETWORK: Mends = [
  [/^ECONNREFUSED/, "see that the server runs, and listens on that address and port"],
  [/^(ENOTFOUND|EAI_AGAIN)/, "check the server's name in the address"],
  [/^(ETIMEDOUT|EHOSTUNREACH|ENETUNREACH)|it does not answer/, "check the network, and any firewall on the way"],
];

const OF_SERVER: Mends = [
  [/statement pooling/, "set pool_mode = transaction in pgbouncer.ini"],
  [
    /^08P01.*(authentication failed|no such user)/,
    "check the role and the password in the address, and that the pooler's auth_file, such as userlist.txt, has that role with its current password",
  ],
  [/^08P01.*no such database/, "check the name in the address, and list it under [databases] in pgbouncer.ini"],
  [/^08P01.*SSL required/, "take sslmode=disable out of the address"],
  [/max_client_conn/, "raise max_client_conn in pgbouncer.ini"],
  [/^28P01/, "check the role and the password in the address"],
  [/^28000.*pg_hba/, "allow this host and role in pg_hba.conf; a hostssl line does not match with sslmode=disable"],
  [/^28000.*certificate/, "check sslcert and sslkey in the address"],
  [/^3D000/, "check the name in the address, or create the database with roles.sql"],
  [/^53300/, "raise max_connections on the server, or use a pooler"],
];

const OF_TLS: Mends = [
  [/does not support SSL/, "turn TLS on at the server, or do without it by adding sslmode=disable to the address"],
  [/^ERR_TLS_CERT_ALTNAME/, "in the address, call the server by a name that its certificate has"],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)/, "check this host's clock, or renew the certificate"],
  [/^CERT_REVOKED/, "give the server a new certificate"],
  [/^\w*CRL/, "sslcrl must name a current list from the authority that signed the server's certificate"],
  [/^ERR_OSSL/, "sslcert and sslkey must name a certificate and its key, in PEM form and with no passphrase"],
  [/^(ERR_SSL|EPROTO|\w*CERT)/, "compare the server's TLS settings with the ssl parameters of the address"],
];

const UNKNOWN_SIGNER = /^(DEPTH_ZERO_SELF_SIGNED|SELF_SIGNED|UNABLE_TO_GET_ISSUER|UNABLE_TO_VERIFY|CERT_SIGNATURE)/;
const NEEDS_PASSWORD = /client password must be|empty password|^28P01|^08P01.*authentication failed/;
/** The server is starting or stopping or has ended the session, or a pooler has lost it. */
const GOING_AWAY = /^(08|57P|25P03)/;

export function describeFailure(address: DatabaseAddress, cause: unknown): string {
  const why = messageOf(cause).trim() || (codeOf(cause) ?? "no connection");
  const both = `${codeOf(cause) ?? ""} ${why}`;
  const mendIn = (mends: Mends): string | undefined => mends.find(([pattern]) => pattern.test(both))?.[1];
  const said = (verdict: string, mend?: string): string =>
    `the database ${address.place} ${verdict}${mend ? ` (${mend})` : ""}`;

  if (cause instanceof Objection) return said(`cannot be used: ${why}`);
  if (!address.password && NEEDS_PASSWORD.test(both))
    return said(
      "asks for a password, and the address has none",
      "write it as postgresql://USER:PASSWORD@HOST/DATABASE",
    );
  if (cause instanceof pg.DatabaseError) {
    const mend = mendIn(OF_SERVER);
    if (mend || !GOING_AWAY.test(both)) return said(`refuses this host: ${why}`, mend);
  }
  // After the semicolon, Node advises an option of its own, which opd does not take.
  if (UNKNOWN_SIGNER.test(both)) return said(`is not trusted: ${why.split(";")[0]}`, whomToTrust(address));
  const ofTls = mendIn(OF_TLS);
  return ofTls ? said(`cannot be used with TLS: ${why}`, ofTls) : said(`cannot be reached: ${why}`, mendIn(OF_NETWORK));
}

function whomToTrust({ files: { ca } }: DatabaseAddress): string {
  const wanted = "the certificate of the authority that signed the server's, or the server's own if it signs itself";
  return ca
    ? `sslrootcert=${ca} does not hold ${wanted}`
    : `add sslrootcert=FILE to the address, where FILE holds ${wanted}`;
}
