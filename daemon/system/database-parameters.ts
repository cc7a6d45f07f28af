// libpq's parameters. Each is honoured or refused, and none is ignored.

const METHOD = "(password|md5|gss|sspi|scram-sha-256|oauth|none)";

/** The values that are honoured, and how to say so. */
const HONOURED = {
  sslmode: [/^(disable|allow|prefer|require|verify-ca|verify-full)$/, "disable or verify-full"],
  channel_binding: [/^(disable|prefer|require)$/, "disable, prefer or require"],
  require_auth: [
    new RegExp(`^(${METHOD}(,${METHOD})*|!${METHOD}(,!${METHOD})*)$`),
    "a list of scram-sha-256, md5, password and none, with ! before all of them or before none",
  ],
  target_session_attrs: [
    /^(any|read-write|read-only|primary|standby|prefer-standby)$/,
    "any, read-write, read-only, primary, standby or prefer-standby",
  ],
  ssl_min_protocol_version: [/^TLSv1(\.[123])?$/, "TLSv1.2 or TLSv1.3"],
  ssl_max_protocol_version: [/^TLSv1\.[23]$/, "TLSv1.2 or TLSv1.3"],
  sslnegotiation: [/^(postgres|direct)$/, "postgres or direct"],
  gssencmode: [/^(disable|prefer)$/, "disable or prefer, since opd encrypts only with TLS"],
  sslsni: [/^1$/, "1, since opd always names the server"],
  sslcompression: [/^0$/, "0, since opd never compresses"],
  connect_timeout: [/^[1-9]\d{0,2}$/, "1 to 999 seconds, since opd never waits without end"],
} as const;
const FREE = [
  "sslrootcert",
  "sslcert",
  "sslkey",
  "sslcrl",
  "host",
  "port",
  "user",
  "password",
  "application_name",
] as const;

const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/^(keepalives(_idle|_interval|_count)?|tcp_user_timeout|options|client_encoding)$/, "opd sets up its own sessions"],
  [/^(passfile|service|dbname|hostaddr)$/, "the address itself gives the servers, the database and the password"],
  [/^(krbsrvname|gsslib|gssdelegation)$/, "opd does not log in to the database with Kerberos"],
  [/^sslpassword$/, "opd needs a key with no passphrase, which only its account can read"],
  [/^sslcrldir$/, "opd reads one revocation list, from sslcrl"],
  [/^sslcertmode$/, "opd offers a certificate exactly when there is sslcert"],
  [/^requirepeer$/, "opd cannot tell whose a server's socket is"],
  [/^load_balance_hosts$/, "opd asks all the servers at once"],
];

export type Parameters = Readonly<Partial<Record<keyof typeof HONOURED | (typeof FREE)[number], string>>>;

/** A string says what is wrong. It quotes only libpq's own names, since anything else may be part of a password. */
export function readParameters(query: string): Parameters | string {
  const forms = new Map<string, readonly [RegExp, string]>(Object.entries(HONOURED));
  const known = [...forms.keys(), ...FREE];
  const found = new Map<string, string>();
  for (const [name, value] of new URLSearchParams(query.replaceAll("+", "%2B"))) {
    const why = REFUSED.find(([names]) => names.test(name))?.[1];
    if (why) return `take out ${name}: ${why}`;
    if (!known.includes(name)) return `its parameters can be ${known.join(", ")}`;
    const [form, values] = forms.get(name) ?? [];
    if (form && !form.test(value)) return `${name} is ${values}`;
    if ((found.get(name) ?? value) !== value) return `${name} has two values; take one out`;
    found.set(name, value);
  }
  return Object.fromEntries(found);
}

/** The first that would mean nothing on a connection with no TLS. */
export function demandForTls(parameters: Parameters): string | undefined {
  if (parameters.channel_binding === "require") return "channel_binding=require";
  if (parameters.sslrootcert === "system") return "sslrootcert=system";
  if (parameters.sslnegotiation === "direct") return "sslnegotiation=direct";
  return (["sslcrl", "ssl_min_protocol_version"] as const).find((name) => parameters[name]);
}
