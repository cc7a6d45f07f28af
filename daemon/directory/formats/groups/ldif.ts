// Writes groups as RFC 2307's posixGroup, in RFC 2849's LDIF.
import { groupBy } from "../../../../policy/multimap.ts";

export interface LdifGroup {
  readonly name: string;
  readonly gid: number;
  readonly members: readonly string[];
}

export interface Ldif {
  readonly text: string;
  /** Users whose names `memberUid`, which is ASCII, cannot hold. */
  readonly leftOut: readonly string[];
  /** Groups whose names LDAP takes for the same. */
  readonly alike: readonly string[];
}

type Attribute = readonly [name: string, value: string];

const VALUE = String.raw`(?:[^\p{C},+"\\<>;]|\\[ ,+"\\<>;=#]|\\[\da-f]{2})+`;
const BASE = new RegExp(`^(dc|ou|o)=(?![ #])(${VALUE})(?:, *[a-z]+=${VALUE})*$`, "iu");
const SAFE = /^(?![ :<])[ -~]*(?<! )$/;

/** Whether it is a DN for which an entry can be written. */
export function isLdapBase(dn: string): boolean {
  return BASE.test(dn);
}

export function writeLdif(base: string, groups: readonly LdifGroup[]): Ldif {
  const byFolded = groupBy(groups, ({ name }) => name.normalize("NFKC").toLowerCase().toUpperCase());
  const alike = new Set([...byFolded.values()].filter(({ length }) => length > 1).flat());
  const leftOut = new Set(groups.flatMap(({ members }) => members.filter((name) => /[^ -~]/.test(name))));
  const parent = `ou=groups,${base}`;
  const entries = groups.map((group) =>
    entry(`cn=${escaped(group.name)}${alike.has(group) ? `+gidNumber=${group.gid}` : ""},${parent}`, [
      ["objectClass", "posixGroup"],
      ["cn", group.name],
      ["gidNumber", String(group.gid)],
      ...group.members.filter((name) => !leftOut.has(name)).map((name): Attribute => ["memberUid", name]),
    ]),
  );
  return {
    text: [container(base), container(parent), ...entries].join("\n"),
    leftOut: [...leftOut],
    alike: [...alike].map(({ name }) => name),
  };
}

function container(dn: string): string {
  const [, written = "", value = ""] = BASE.exec(dn) ?? [];
  const type = written.toLowerCase();
  const objectClass = type === "dc" ? "domain" : type === "o" ? "organization" : "organizationalUnit";
  return entry(dn, [
    ["objectClass", objectClass],
    [type, unescaped(value)],
  ]);
}

function entry(dn: string, attributes: readonly Attribute[]): string {
  return [["dn", dn] as const, ...attributes]
    .map(([name, value]) => (SAFE.test(value) ? `${name}: ${value}\n` : `${name}:: ${base64(value)}\n`))
    .join("");
}

function base64(text: string): string {
  return Buffer.from(text).toString("base64");
}

function escaped(value: string): string {
  return value.replace(/[,+"\\<>;=]|^[ #]| $/g, "\\$&");
}

function unescaped(value: string): string {
  return value.replace(
    /(?:\\[\da-f]{2})+|\\(.)/gi,
    (run: string, character?: string) => character ?? Buffer.from(run.replaceAll("\\", ""), "hex").toString(),
  );
}
