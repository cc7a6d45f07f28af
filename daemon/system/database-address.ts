import { demandForTls, type Parameters, readParameters } from "./database-parameters.ts";

export interface Server {
  /** A name, an address, or the folder of a Unix socket. */
  readonly host: string;
  readonly port: number;
}

export interface DatabaseAddress {
  readonly servers: readonly Server[];
  readonly database: string;
  readonly user: string;
  readonly password: string | undefined;
  /** If so, the server's certificate and name are verified, whatever sslmode says. */
  readonly usesTls: boolean;
  readonly files: { readonly ca?: string; readonly cert?: string; readonly key?: string; readonly crl?: string };
  /** The other parameters, by libpq's names. */
  readonly options: Omit<Parameters, "password">;
  /** For messages: it has no credentials. */
  readonly place: string;
}

const FORM = /^postgres(?:ql)?:\/\/(?:([^:/?]*)(?::([^/?]*))?@)?([^/?@]*)\/([^/?@]+)(?:\?(.*))?$/;
const MEND = 'write "postgresql://USER:PASSWORD@HOST[:PORT][,HOST...]/DATABASE", with %XX for / ? @ % in the password';

/** As libpq writes it. A string says what is wrong, and never quotes the address. */
export function readDatabaseAddress(text: string): DatabaseAddress | string {
  const [, user, password, hosts, database, query] = FORM.exec(text) ?? [];
  if (hosts === undefined || database === undefined) return MEND;
  const given = readParameters(query ?? "");
  if (typeof given === "string") return given;
  const { password: _, sslrootcert, sslcert, sslkey, sslcrl, ...options } = given;
  try {
    const servers = hosts.split(",").map((one): Server => {
      const [, host = "", port] = /^(\[.*\]|[^:]*)(?::(\d+))?$/.exec(one) ?? [];
      return {
        host: given.host ?? decodeURIComponent(host.replace(/^\[|\]$/g, "")),
        port: Number(port ?? given.port ?? 5432),
      };
    });
    if (servers.some(({ host, port }) => host === "" || !(port > 0 && port < 65536))) return MEND;
    const usesTls = options.sslmode !== "disable";
    const demand = demandForTls(given);
    if (demand && (!usesTls || servers.some(({ host }) => host.startsWith("/"))))
      return `${demand} needs TLS, and there is none with sslmode=disable or on a Unix socket`;
    return {
      servers,
      database: decodeURIComponent(database),
      user: given.user ?? decodeURIComponent(user || "opd"),
      password: given.password ?? (password && decodeURIComponent(password)),
      usesTls,
      files: { ca: sslrootcert, cert: sslcert, key: sslkey, crl: sslcrl },
      options,
      place: `${servers.map(({ host, port }) => `${host.includes(":") ? `[${host}]` : host}:${port}`).join(",")}/${database}`,
    };
  } catch {
    return MEND;
  }
}
