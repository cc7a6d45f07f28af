// Logging in to one server, with every safeguard that the address asks for.
import { existsSync, readFileSync } from "node:fs";
import type { ConnectionOptions } from "node:tls";
import pg from "pg";
import type { DatabaseAddress, Server } from "../../../system/database-address.ts";
import { codeOf, messageOf } from "../../../system/errors.ts";
import { Objection } from "./failure.ts";

export const KEEP_ALIVE_SECONDS = 30;
const INT8 = 20;
const FILE_PARAMETERS = { ca: "sslrootcert", cert: "sslcert", key: "sslkey", crl: "sslcrl" };
/** Debian and Arch, Fedora, SUSE, Alpine. */
const SYSTEM_AUTHORITIES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

export function clientFor(address: DatabaseAddress, server: Server): pg.Client {
  const { database, user, password, usesTls, options } = address;
  const ssl = usesTls && !server.host.startsWith("/") && tlsOptions(address, server);
  const config = {
    ...server,
    database,
    user,
    password: () => password ?? "",
    ssl,
    sslnegotiation: (ssl && options.sslnegotiation) || "postgres",
    enableChannelBinding: ssl !== false && (options.channel_binding ?? "disable") !== "disable",
    application_name: options.application_name || "opd",
    keepAlive: true,
    keepAliveInitialDelayMillis: 1000 * KEEP_ALIVE_SECONDS,
    types: {
      getTypeParser: (type: number, format?: "text" | "binary") =>
        type === INT8 ? Number : pg.types.getTypeParser(type, format),
    },
  };
  return new pg.Client(config as pg.ClientConfig);
}

/** The driver takes whatever the server offers, so a weaker way is cut off here, before the password is sent. */
export async function logIn(client: pg.Client, { options }: DatabaseAddress): Promise<void> {
  let used = "none";
  let objection: Error | undefined;
  function objectTo(method: string, isBound: boolean): void {
    const listed = options.require_auth?.split(",");
    if (listed && (listed[0]?.startsWith("!") ? listed.includes(`!${method}`) : !listed.includes(method)))
      objection ??= new Objection(`the server's way to log in is ${method}, which require_auth does not allow`);
    if (options.channel_binding === "require" && !isBound)
      objection ??= new Objection(
        `the server's way to log in (${method}) has no channel binding, which the address requires; use scram-sha-256 in pg_hba.conf`,
      );
    if (objection) destroy(client, objection);
  }
  function askedFor(method: string): void {
    objectTo(method, false);
    used = method;
  }
  client.connection
    .on("authenticationCleartextPassword", () => askedFor("password"))
    .on("authenticationMD5Password", () => askedFor("md5"))
    .on("authenticationSASL", ({ mechanisms }: { mechanisms: string[] }) =>
      objectTo("scram-sha-256", mechanisms.includes("SCRAM-SHA-256-PLUS")),
    )
    // It counts only once the server has given its own proof, which the driver checks.
    .on("authenticationSASLFinal", () => {
      used = "scram-sha-256";
    });
  await client.on("error", () => {}).connect();
  if (used === "none") objectTo(used, false);
  if (objection) throw objection;
}

/** `end()` would wait for a server that may never answer. */
export function destroy(client: pg.Client, error?: Error): void {
  client.connection.stream.destroy(error);
}

function tlsOptions({ files, options }: DatabaseAddress, { host }: Server): ConnectionOptions {
  const paths: Record<string, string | undefined> = {
    ...files,
    ca: files.ca === "system" ? systemAuthorities() : files.ca,
  };
  const contents = Object.entries(FILE_PARAMETERS).flatMap(([name, parameter]) =>
    paths[name] ? [[name, readNamedFile(parameter, paths[name])]] : [],
  );
  return {
    ...Object.fromEntries(contents),
    host,
    rejectUnauthorized: true,
    minVersion: options.ssl_min_protocol_version === "TLSv1.3" ? "TLSv1.3" : "TLSv1.2",
    maxVersion: options.ssl_max_protocol_version === "TLSv1.2" ? "TLSv1.2" : "TLSv1.3",
  };
}

function readNamedFile(parameter: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const reasons: Record<string, string> = {
      ENOENT: "is not found",
      EACCES: "may not be read",
      EISDIR: "is a folder",
    };
    const why = reasons[codeOf(error) ?? ""] ?? `cannot be read: ${messageOf(error)}`;
    throw new Objection(
      `${parameter}=${path} ${why} (name a file that the account opd can read, such as one in /etc; it cannot see /home, /root or /tmp)`,
    );
  }
}

/** Not Node's own list, which lacks what the site has added and has what it has taken out. */
function systemAuthorities(): string {
  const path = SYSTEM_AUTHORITIES.find((one) => existsSync(one));
  if (path) return path;
  throw new Objection(`sslrootcert=system finds none of ${SYSTEM_AUTHORITIES.join(", ")}; install ca-certificates`);
}
