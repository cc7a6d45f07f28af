// Who is there when a trial starts, and the few names that all steps draw on, so that they often meet.
import { EVERYONE } from "./policy.ts";
import { type Call, call, type HostEdit } from "./step.ts";

/** A full administrator, an owner, a creator, two delegates, a member, and a bystander with no free login slot. */
export const PEOPLE = ["ada", "owen", "cara", "dan", "dot", "max", "bea"];
export const ADMINISTRATORS = "System:Administrators";
/** A mandatory group that the policy bans. */
export const BANNED = "banned";
export const HOUR = 3600;
export const LOGIN_SLOTS = 13;
export const CLASSES = Array.from({ length: LOGIN_SLOTS + 1 }, (_, index) => `class${index}`);

export const NEW_USERS = ["release", "deploy", "ann", "sudo"];
export const NEW_GROUPS = ["lab-ops", "lab-db", "lab-x", "bioops", "biodb", "phyops", "wheel"];
export const NEW_NETGROUPS = ["bioops-u", "biodb-u", "phyops-u"];

export const OPENING_EDITS: HostEdit[] = [
  ...PEOPLE.flatMap((name, index): HostEdit[] => [
    { kind: "passwd", name, uid: 7000 + index, gid: 7000 + index },
    { kind: "group", name, gid: 7000 + index, members: [] },
  ]),
  { kind: "entry", entry: { mnemonic: "job0", grants: [{ label: EVERYONE }], bans: [`%${BANNED}`] } },
  { kind: "entry", entry: { mnemonic: "job1", grants: [{ label: "%proj" }], bans: [] } },
  { kind: "entry", entry: { mnemonic: "job2", grants: [{ label: "%vault" }], bans: [`%${BANNED}`] } },
];

function group(name: string, owners: string[], who: string[]): Call[] {
  return [call("root", "creategrp", { group: name, owners }), call("root", "addmember", { group: name, who })];
}

function delegate(name: string, code: string, first: number): Call[] {
  const range = `${first}-${first + 9}`;
  return [
    call("root", "admin.create", { name, code, commands: ["all"], uids: range, gids: range }),
    call(name, "group.create", { name: `${code}all` }),
    call(name, "system.create", { name: `${code}box`, room: "A101", type: "server" }),
  ];
}

const CLASS_FILE = CLASSES.map((name, index) => `${name}:x:${9000 + index}:bea,max\n`).join("");

export const OPENING_CALLS: Call[] = [
  call("root", "addmember", { group: ADMINISTRATORS, who: ["ada"] }),
  call("root", "room.create", { name: "A101", networks: ["192.0.2.0/24"] }),
  call("root", "type.create", { name: "server", first: 10, last: 99 }),
  ...delegate("dan", "bio", 20000),
  ...delegate("dot", "phy", 21000),
  call("root", "volume.create", { name: "homes", locations: ["biobox:/homes", "phybox:/homes"] }),
  call("dan", "user.create", { name: "bob", fullName: "Bob", group: "bioall" }),
  { ...call("root", "import", { files: [{ name: "group", size: CLASS_FILE.length }] }), upload: CLASS_FILE },
  ...group("proj", ["owen"], ["owen"]),
  ...group("team", ["owen", "max"], ["max", "bob"]),
  ...group("vault", [], ["bea"]),
  call("root", "creategrp", { group: BANNED }),
  call("root", "addowner", { group: BANNED, who: ["owen"] }),
  call("root", "setgrp", { group: BANNED, mandatory: true }),
  call("root", "addcreator", { who: ["cara"], prefix: "lab-", quota: 5 }),
  call("cara", "creategrp", { group: "lab-a" }),
  call("root", "setgrp", { group: "vault", longest: 2 * HOUR }),
  call("root", "addeligible", { group: "vault", who: ["dot", "%lab-a"] }),
  call("cara", "addmember", { group: "lab-a", who: ["cara", "max"] }),
];
