import * as v from "valibot";
import { AFS_PAGS } from "../../policy/groups/id-ranges.ts";
import { whyBadName } from "../../policy/groups/names.ts";
import { GLOBAL } from "../../policy/groups/scope.ts";
import { HIGHEST_ID } from "../../policy/ids.ts";
import { textOf } from "../../policy/text/bytes.ts";
import { decodeText } from "../../policy/text/decode.ts";
import { describeProblem } from "../../policy/text/problem.ts";
import { closest } from "../../policy/text/suggest.ts";
import { type DatabaseAddress, readDatabaseAddress } from "./database-address.ts";
import { messageOf } from "./errors.ts";
import { WholeFile } from "./files/whole-file.ts";

export const SETTINGS_FILE = "/etc/opd.toml";

const LOG_HOST = 'write "udp://HOST:PORT" or "tcp://HOST:PORT"';

const SMTP = 'write "smtp://HOST:PORT" or "smtps://HOST:PORT"';
const MNEMONIC = "write the name of an entry in the op policy, in quotes";
const HEADER = 'write the name of a header, such as "X-Remote-User"';
const COMMAND = 'write a program and its arguments, such as ["/usr/bin/make", "push"]';
const GROUPS = 'write a list of names or gids, such as ["banned", 4242]';
const SCOPE = 'write a lowercase word in quotes, such as "research"';
const PATH = "write an absolute path in quotes";

const VARIABLES = 'write a list of up to 16 names, such as ["SSH_AUTH_SOCK"]';

/** These choose the code, or the configuration, of a program that runs as root. */
const STEERING_VARIABLES = new RegExp(
  `^(?:${[
    "(?:LD|GLIBC|MALLOC|GCONV|NSS|RES|BASH|PYTHON|PERL|RUBY|LUA|NODE|JAVA|_JAVA|OPENSSL|GNUTLS|SSL|SASL|LDAP|GSS|PAM).*",
    "(?:KRB5_|KRB5RCACHE|DBUS_|GIO_|P11_).*|.*PATH|.*_CONF(?:IG)?",
    "IFS|ENV|SHELL|SHELLOPTS|PS4|HOME|TMPDIR|TZDIR|HOSTALIASES|LOCALDOMAIN|GETCONF_DIR",
  ].join("|")})$`,
);

const PamVariable = v.pipe(
  v.string(VARIABLES),
  v.regex(/^[A-Za-z_]\w{0,63}$/, VARIABLES),
  v.check(
    (name) => !STEERING_VARIABLES.test(name),
    ({ input }) => `${input} would let a caller steer code that runs as root; take it out`,
  ),
);
const Scope = v.pipe(
  v.string(SCOPE),
  v.check((name) => !whyBadName("scope", name), SCOPE),
);
const Path = v.pipe(v.string(PATH), v.startsWith("/", PATH));

function between(lowest: number, highest: number): v.GenericSchema<number> {
  const mend = `write a whole number from ${lowest} to ${highest}, without quotes`;
  return v.pipe(v.number(mend), v.integer(mend), v.minValue(lowest, mend), v.maxValue(highest, mend));
}

type Explain = (issue: v.StrictObjectIssue) => string;

function section<Entries extends v.ObjectEntries>(entries: Entries): v.StrictObjectSchema<Entries, Explain> {
  // A misspelt setting must not quietly leave its default in force.
  function unknownKey(issue: v.StrictObjectIssue): string {
    if (issue.expected !== "never") return "write it as a [section]";
    const near = closest(String(issue.input), Object.keys(entries));
    const homes = sectionsWith(String(issue.input)).join(" or ");
    if (homes) return `this setting belongs below the line ${homes}${near ? `; or did you mean ${near}?` : ""}`;
    return `there is no such setting; ${near ? `did you mean ${near}?` : `there are ${Object.keys(entries).join(", ")}`}`;
  }
  return v.strictObject(entries, unknownKey);
}

const Settings = section({
  log: v.optional(
    section({
      remote: v.optional(v.pipe(v.string(LOG_HOST), v.regex(/^(udp|tcp):\/\/[^/@?#]+$/, LOG_HOST), v.url(LOG_HOST))),
    }),
    {},
  ),
  directory: v.optional(
    section({
      scope: v.optional(Scope, GLOBAL),
      id_floor: v.optional(between(1, HIGHEST_ID), 1000),
      first_gid: v.optional(between(1, HIGHEST_ID), 30000),
      database: v.optional(
        v.pipe(
          v.string("write it in quotes"),
          v.check(
            (text) => typeof readDatabaseAddress(text) !== "string",
            ({ input }) => String(readDatabaseAddress(input)),
          ),
        ),
      ),
      max_stale_seconds: v.optional(between(3, 10 * 365 * 86400)),
      idle_seconds: v.optional(between(0, 86400), 30),
      journal_revisions: v.optional(between(1, 1_000_000_000)),
      snapshots_at_once: v.optional(between(1, 10_000)),
      userdb: v.optional(v.boolean("write true or false"), true),
    }),
    {},
  ),
  publish: v.optional(
    v.pipe(
      section({
        folder: v.optional(Path),
        scopes: v.optional(v.array(Scope, 'write a list, such as ["research"]'), []),
        command: v.optional(v.array(v.string(COMMAND), COMMAND), []),
      }),
      v.check(
        ({ folder, scopes, command }) => folder !== undefined || scopes.length + command.length === 0,
        "set folder too",
      ),
    ),
    {},
  ),
  gash: v.optional(
    section({
      first_uid: v.optional(between(1, HIGHEST_ID), 30000),
      removal_days: v.optional(between(0, 3650), 90),
      fixed_names: v.optional(v.boolean("write true or false"), false),
      require_token: v.optional(v.boolean("write true or false"), false),
      publish_home_phone: v.optional(v.boolean("write true or false"), true),
      smtp: v.optional(
        v.pipe(v.string(SMTP), v.regex(/^smtps?:\/\/[^/@?#]+$/, SMTP), v.url(SMTP)),
        "smtp://localhost:25",
      ),
      home_mnemonic: v.optional(v.pipe(v.string(MNEMONIC), v.regex(/^\w[\w.-]*$/, MNEMONIC))),
    }),
    {},
  ),
  web: v.optional(
    section({ user_header: v.optional(v.pipe(v.string(HEADER), v.regex(/^[A-Za-z][A-Za-z0-9-]*$/, HEADER))) }),
    {},
  ),
  chgrpsh: v.optional(
    section({
      max_groups: v.optional(between(1, 65536), 16),
      keep_groups: v.optional(v.array(v.union([v.string(), between(0, HIGHEST_ID)], GROUPS), GROUPS), []),
    }),
    {},
  ),
  pam: v.optional(
    section({
      account_check: v.optional(v.boolean("write true or false"), true),
      variables: v.optional(v.pipe(v.array(PamVariable, VARIABLES), v.maxLength(16, VARIABLES)), []),
    }),
    {},
  ),
  kerberos: v.optional(
    section({
      realm: v.optional(v.string('write it in quotes, such as "EXAMPLE.ORG"')),
      keytab: v.optional(Path, "/etc/krb5.keytab"),
      service: v.optional(v.string('write it in quotes, such as "host@server.example.org"')),
    }),
    {},
  ),
  pag: v.optional(
    v.pipe(
      section({
        first_gid: v.optional(between(65536, HIGHEST_ID - 1), 2_010_000_000),
        last_gid: v.optional(between(65536, HIGHEST_ID - 1), 2_099_999_999),
        token_seconds: v.optional(between(1, 30 * 86400), 10 * 3600),
        prompt_token_seconds: v.optional(between(0, 86400), 300),
        allow_unsafe: v.optional(v.boolean("write true or false"), false),
      }),
      v.check(({ first_gid, last_gid }) => first_gid <= last_gid, "last_gid must not be below first_gid"),
      v.check(
        ({ first_gid, last_gid }) => last_gid < AFS_PAGS.first || first_gid > AFS_PAGS.last,
        `keep clear of AFS's range, ${AFS_PAGS.first} to ${AFS_PAGS.last}`,
      ),
    ),
    {},
  ),
});

function sectionsWith(key: string): string[] {
  return Object.entries(Settings.entries)
    .filter(([, { wrapped }]) => Object.hasOwn(wrapped.entries, key))
    .map(([name]) => `[${name}]`);
}

export type Settings = v.InferOutput<typeof Settings>;

export const DEFAULT_SETTINGS: Settings = v.parse(Settings, {});

export function databaseOf({ directory: { database } }: Settings): DatabaseAddress | undefined {
  const address = database ? readDatabaseAddress(database) : undefined;
  if (typeof address === "string") throw new Error(address);
  return address;
}

/** Throws an error that names the place and the mend. The file is optional. */
export async function readSettings(): Promise<Settings> {
  const reading = new WholeFile(SETTINGS_FILE, (content) => textOf(decodeText(content))).read();
  if (reading.kind === "untrusted") throw new Error(describeProblem(reading.problem));
  if (reading.kind === "being written") throw new Error(`${SETTINGS_FILE} is being written; try again`);
  const table = reading.kind === "loaded" ? await parseToml(reading.value) : {};
  const parsed = v.safeParse(Settings, table, { abortPipeEarly: true });
  if (
    parsed.success &&
    reading.kind === "loaded" &&
    reading.isReadableByOthers &&
    databaseOf(parsed.output)?.password
  ) {
    throw new Error(
      `${SETTINGS_FILE} holds the database's password, and others than root can read it; chmod 600 ${SETTINGS_FILE}`,
    );
  }
  if (parsed.success) return parsed.output;
  throw new Error(
    parsed.issues.map((issue) => `${SETTINGS_FILE}: ${v.getDotPath(issue)}: ${issue.message}`).join("\n"),
  );
}

async function parseToml(text: string): Promise<unknown> {
  const { parse, TomlError } = await import("smol-toml");
  try {
    // A no-break space from a web page, outside strings and comments.
    return parse(text.replace(/((?<!\\)"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*)|\u00a0/g, (_, kept) => kept ?? " "));
  } catch (error) {
    // Only the first line: the rest quotes the file, which may hold a password.
    const place = error instanceof TomlError ? `:${error.line}:${error.column}` : "";
    const [what = ""] = messageOf(error).split("\n");
    const mend = /invalid value|numeric literal|end-of-line$/.test(what)
      ? '; text goes in double quotes, as in name = "text"'
      : "";
    throw new Error(`${SETTINGS_FILE}${place}: ${what}${mend}`);
  }
}
