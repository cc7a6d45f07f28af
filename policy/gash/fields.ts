// What can be given when something is created or modified. The directory's checks, gash's flags and forms follow this.
import { COMMAND_SETS, type Kind } from "./model.ts";

export interface Field {
  /** Empty text takes a value away. */
  readonly type: "text" | "number" | "flag" | "list" | "password";
  readonly about: string;
  /** To create one. */
  readonly required?: true;
  readonly only?: "create" | "modify";
  /** The names of a kind, or these words. */
  readonly choices?: Kind | readonly string[];
}

const rename = { type: "text", about: "its new name", only: "modify" } as const;
const reactivate = { type: "flag", about: "make it usable again, and call off its removal", only: "modify" } as const;
const mask = (what: string) => ({ type: "text", about: `the codes of the ${what} to edit, such as om*` }) as const;

export const FIELDS = {
  user: {
    rename,
    fullName: { type: "text", about: "the person's name", required: true },
    group: { type: "text", about: "the default group", required: true, choices: "group" },
    groups: { type: "list", about: "other groups", choices: "group" },
    netgroups: { type: "list", about: "user netgroups", choices: "netgroup" },
    volume: { type: "text", about: "the volume of the home directory", choices: "volume" },
    shell: { type: "text", about: "the login shell", choices: "shell" },
    password: { type: "password", about: "the password; without one the account is locked" },
    office: { type: "text", about: "room and division" },
    phone: { type: "text", about: "the office phone" },
    homePhone: { type: "text", about: "the home phone, which all can read in passwd unless publish_home_phone is off" },
    personnelId: { type: "text", about: "an id from the personnel office, which no other account has" },
    email: { type: "list", about: "where mail is forwarded" },
    aliases: { type: "list", about: "other names for mail" },
    signature: { type: "text", about: "the name that outgoing mail bears" },
    expires: { type: "text", about: "the day from which it cannot be used, such as 2031-06-30" },
    uid: { type: "number", about: "a chosen uid (full administrators only)", only: "create" },
    reactivate,
    transfer: { type: "text", about: "hand the account to this delegate", only: "modify", choices: "admin" },
  },
  group: {
    rename,
    description: { type: "text", about: "what the group is for" },
    accounting: { type: "text", about: "its accounting code" },
    members: { type: "list", about: "users, and groups as %name", choices: "user" },
    owners: { type: "list", about: "who may change its members with grpadmin", choices: "user" },
    gid: { type: "number", about: "a chosen gid (full administrators only)", only: "create" },
    reactivate,
  },
  netgroup: {
    rename,
    type: {
      type: "text",
      about: "for a name that ends in neither -u nor -s",
      only: "create",
      choices: ["user", "system"],
    },
    members: { type: "list", about: "users or systems, and netgroups as @name" },
    reactivate,
  },
  system: {
    rename,
    room: { type: "text", about: "where it stands", choices: "room" },
    type: { type: "text", about: "its type, which decides its addresses", choices: "type" },
    interfaces: { type: "list", about: "each as words: a network or address, a name and aliases, an Ethernet address" },
    aliases: { type: "list", about: "its other names" },
    managers: { type: "list", about: "who may change it and its volumes", choices: "user" },
    user: { type: "text", about: "who dials in", choices: "user" },
    maker: { type: "text", about: "the manufacturer" },
    model: { type: "text", about: "the model" },
    os: { type: "text", about: "the operating system" },
  },
  alias: {
    rename,
    targets: { type: "list", about: "addresses and other aliases", required: true },
    type: { type: "text", about: "a list, or a person with no account", only: "create", choices: ["list", "external"] },
    aliases: { type: "list", about: "its other names" },
    signature: { type: "text", about: "the name that outgoing mail bears" },
  },
  volume: {
    rename,
    locations: { type: "list", about: "each as host:/path", required: true },
    options: { type: "text", about: "mount options, such as ro,soft" },
  },
  homemap: {
    rename,
    homes: { type: "list", about: "each as user=volume" },
    includes: { type: "list", about: "maps to search next, in order" },
  },
  admin: {
    code: { type: "text", about: "three characters that start the names they give", required: true },
    commands: { type: "list", about: "the kinds that they may edit", required: true, choices: COMMAND_SETS },
    uids: { type: "text", about: "their users, such as 2000-2999" },
    gids: { type: "text", about: "their groups, such as 2000-2999" },
    groupMask: mask("groups"),
    userNetgroupMask: mask("user netgroups"),
    systemNetgroupMask: mask("system netgroups"),
    aliasMask: mask("aliases"),
    homemapMask: mask("home maps"),
    email: { type: "text", about: "where notices of their changes go" },
  },
  room: {
    rename,
    networks: { type: "list", about: "the networks that reach it, such as 192.0.2.0/24", choices: "network" },
  },
  network: { description: { type: "text", about: "what it is for" } },
  type: {
    rename,
    first: { type: "number", about: "the first host number to hand out", required: true },
    last: { type: "number", about: "the last, which may be the lower", required: true },
    dialIn: { type: "flag", about: "its systems belong to users who dial in" },
  },
  shell: {},
  route: { targets: { type: "list", about: "who is told of the event", required: true } },
  domain: {
    rename,
    nameServers: { type: "list", about: "for the zones' NS records" },
    hostmaster: { type: "text", about: "the address in the zones' SOA records" },
    nisDomain: { type: "text", about: "for netgroup triples" },
  },
} as const satisfies Record<Kind, Readonly<Record<string, Field>>>;

/** A whole list, or what to do to the one that is there. */
export type ListEdit = readonly string[] | { readonly add?: readonly string[]; readonly remove?: readonly string[] };

interface ValueTypes {
  text: string;
  password: string;
  number: number;
  flag: boolean;
  list: ListEdit;
}

export type Values<K extends Kind> = {
  readonly [Name in keyof (typeof FIELDS)[K]]?: (typeof FIELDS)[K][Name] extends Field
    ? ValueTypes[(typeof FIELDS)[K][Name]["type"]]
    : never;
};

export function fieldsOf(kind: Kind, verb: "create" | "modify"): [string, Field][] {
  return Object.entries<Field>(FIELDS[kind]).filter(([, { only = verb }]) => only === verb);
}
