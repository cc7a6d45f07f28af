// The host's own files: what the model has put into them, and the writing.
import { readFileSync } from "node:fs";
import { writeFile, writePolicy } from "../host/files.ts";
import { type Entry, type FileFlaw, lineOf } from "./policy.ts";
import type { HostEdit } from "./step.ts";

export interface Host {
  users: Map<string, { uid: number; gid: number }>;
  groups: Map<string, { gid: number; members: string[] }>;
  expired: Set<string>;
  entries: Map<string, Entry>;
  fileFlaw?: FileFlaw;
}

export const BARE_HOST: Host = { users: new Map(), groups: new Map(), expired: new Set(), entries: new Map() };

/** In a file that no step touches, so that there is always something for a disabled account to try. */
export const OPEN_ENTRY = "anyone";

export function edited(before: Host, edit: HostEdit): Host {
  const host = structuredClone(before);
  if (edit.kind === "entry") host.entries.set(edit.entry.mnemonic, edit.entry);
  else if (edit.kind === "policy file") host.fileFlaw = edit.flaw;
  else if (edit.kind === "passwd") host.users.set(edit.name, edit);
  else if (edit.kind === "group") host.groups.set(edit.name, edit);
  else if (edit.kind === "no group") host.groups.delete(edit.name);
  else if (edit.isExpired) host.expired.add(edit.name);
  else host.expired.delete(edit.name);
  return host;
}

const SYSTEM = new Map(["passwd", "group", "shadow"].map((file) => [file, readFileSync(`/etc/${file}`, "utf8")]));

function save(file: string, lines: string[], mode?: number): void {
  writeFile(`/etc/${file}`, `${SYSTEM.get(file)}${lines.join("\n")}\n`, mode);
}

export function writeHost({ expired, entries, fileFlaw, ...host }: Host): void {
  const users = [["opd", { uid: 900, gid: 900 }] as const, ...host.users];
  const groups = [["opd", { gid: 900, members: [] }] as const, ...host.groups];
  const passwd = users.map(([name, { uid, gid }]) => `${name}:x:${uid}:${gid}::/tmp:/bin/bash`);
  const shadow = users.map(([name]) => `${name}:*:20000:::::${expired.has(name) ? 1 : ""}:`);
  const group = groups.map(([name, { gid, members }]) => `${name}:x:${gid}:${members}`);
  save("passwd", passwd);
  save("shadow", shadow, 0o600);
  save("group", group);

  writePolicy(`${OPEN_ENTRY} /usr/bin/true; users=.*\n`);
  const first = fileFlaw === "under a broken DEFAULT" ? ["DEFAULT umsak=022"] : [];
  const text = `${[...first, ...[...entries.values()].map(lineOf)].join("\n")}\n`;
  writeFile("/etc/op.access.d/site.access", text, fileFlaw === "writable by all" ? 0o666 : 0o600);
}
