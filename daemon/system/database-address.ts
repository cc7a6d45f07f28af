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
  readonly files: { readonly ca?: string; readonly cert?: string; readonly key?: string };
  /** For messages: it has no credentials. */
  readonly place: string;
}

const FORM = /^postgres(?:ql)?:\/\/(?:([^:/?]*)(?::([^/?]*))?@)?([^/?@]*)\/([^/?@]+)(?:\?(.*))?$/;
const PARAMETERS = ["sslmode", "sslrootcert", "sslcert", "sslkey", "host", "port", "user", "password"];
const TLS_MODES = ["allow", "prefer", "require", "verify-ca", "verify-full"];
const MEND = 'write "postgresql://USER:PASSWORD@HOST[:PORT][,HOST...]/DATABASE", with %XX for / ? @ % in the password';

/** As libpq writes it. A string says what is wrong, and never quotes the address. */
export function readDatabaseAddress(text: string): DatabaseAddress | string {
  const [, user, password, hosts, database, query] = FORM.exec(text) ?? [];
  if (hosts === undefined || database === undefined) return MEND;
  const parameters = new URLSearchParams(query?.replaceAll("+", "%2B"));
  const get = (name: string): string | undefined => parameters.get(name) ?? undefined;
  if ([...parameters.keys()].some((name) => !PARAMETERS.includes(name)))
    return `its parameters can be ${PARAMETERS.join(", ")}`;
  const mode = get("sslmode") ?? "verify-full";
  if (mode !== "disable" && !TLS_MODES.includes(mode)) return "sslmode is disable or verify-full";
  try {
    const servers = hosts.split(",").map((one): Server => {
      const [, host = "", port] = /^(\[.*\]|[^:]*)(?::(\d+))?$/.exec(one) ?? [];
      return {
        host: get("host") ?? decodeURIComponent(host.replace(/^\[|\]$/g, "")),
        port: Number(port ?? get("port") ?? 5432),
      };
    });
    if (servers.some(({ host, port }) => host === "" || !(port > 0 && port < 65536))) return MEND;
    return {
      servers,
      database: decodeURIComponent(database),
      user: get("user") ?? decodeURIComponent(user || "opd"),
      password: get("password") ?? (password && decodeURIComponent(password)),
      usesTls: mode !== "disable",
      files: { ca: get("sslrootcert"), cert: get("sslcert"), key: get("sslkey") },
      place: `${servers.map(({ host, port }) => `${host.includes(":") ? `[${host}]` : host}:${port}`).join(",")}/${database}`,
    };
  } catch {
    return MEND;
  }
}
