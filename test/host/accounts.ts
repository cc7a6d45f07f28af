import { execFileSync } from "node:child_process";
import { chownSync, mkdirSync, readFileSync } from "node:fs";
import { writeFile } from "./files.ts";

/** Each user also has a group of the same name and number. */
const USERS = { olive: 7000, alice: 7001, bob: 7002, mallory: 7003, backup7: 7004, opd: 900 };
const GROUPS = {
  operators: { gid: 8000, members: ["olive"] },
  tapes: { gid: 8001, members: ["backup7"] },
  lab: { gid: 8002, members: ["alice"] },
};

const lines = (path: string) => readFileSync(path, "utf8").split("\n").filter(Boolean);
const SYSTEM = new Map(["/etc/passwd", "/etc/group", "/etc/shadow"].map((path) => [path, lines(path)]));

function save(path: string, content: string[]): void {
  writeFile(path, `${content.join("\n")}\n`, path === "/etc/shadow" ? 0o600 : 0o644);
}

const without = (path: string, name: string) => lines(path).filter((line) => !line.startsWith(`${name}:`));

function put(path: string, name: string, ...fields: (string | number)[]): void {
  save(path, [...without(path, name), [name, ...fields].join(":")]);
}

function find(path: string, name: string): string[] {
  const line = lines(path).find((candidate) => candidate.startsWith(`${name}:`));
  if (!line) throw new Error(`${name} is not in ${path}`);
  return line.split(":");
}

export const uidOf = (user: string) => Number(find("/etc/passwd", user)[2]);
export const primaryGidOf = (user: string) => Number(find("/etc/passwd", user)[3]);
export const gidOf = (group: string) => Number(find("/etc/group", group)[2]);

/** Adds the group, or replaces it and its members. */
export function setGroup(name: string, gid: number, members: string[] = []): void {
  put("/etc/group", name, "x", gid, members.join(","));
}

export function addUser(name: string, uid: number): void {
  setGroup(name, uid);
  put("/etc/passwd", name, "x", uid, uid, "", `/home/${name}`, "/bin/bash");
  put("/etc/shadow", name, "*", "20000::::::");
  mkdirSync(`/home/${name}`, { recursive: true });
  chownSync(`/home/${name}`, uid, uid);
}

let newUsers = 0;

/** A user of whom the directory has never heard, for tests that count someone's groups. */
export function newUser(): string {
  const name = `user${++newUsers}x`;
  addUser(name, 7100 + newUsers);
  return name;
}

export function removeUser(name: string): void {
  for (const path of SYSTEM.keys()) save(path, without(path, name));
}

export function setPassword(user: string, password: string): void {
  const hash = execFileSync("openssl", ["passwd", "-6", "-stdin"], { input: password, encoding: "utf8" });
  put("/etc/shadow", user, hash.trim(), "20000::::::");
}

/** Leaves the system's accounts and the standard cast above. */
export function resetAccounts(): void {
  for (const [path, content] of SYSTEM) save(path, content);
  for (const [name, uid] of Object.entries(USERS)) addUser(name, uid);
  for (const [name, { gid, members }] of Object.entries(GROUPS)) setGroup(name, gid, members);
}
