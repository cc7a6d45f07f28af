import { expect } from "vitest";
import type { InputOf, OperationName } from "../../daemon/wire/operations.ts";
import { type AllRecords, KINDS, type Kind, type Records } from "../../policy/gash/model.ts";
import { asRoot } from "./directory.ts";
import { succeeds } from "./outcomes.ts";

export const DOMAIN = "example.org";
export const NO_MASKS = { groupMask: "", userNetgroupMask: "", systemNetgroupMask: "", aliasMask: "", homemapMask: "" };

/** Two rooms, two types, a file server with a volume, and the administrator olga, whose code is omg. */
export async function smallSite(): Promise<void> {
  await asRoot("domain.modify", { name: "localdomain", rename: DOMAIN });
  await asRoot("room.create", { name: "A101", networks: ["192.0.2.0/24", "2001:db8:1::/64"] });
  await asRoot("room.create", { name: "B202", networks: ["198.51.100.0/24", "2001:db8:1::/64"] });
  await asRoot("type.create", { name: "workstation", first: 10, last: 99 });
  await asRoot("type.create", { name: "router", first: 254, last: 250 });
  await asRoot("system.create", { name: "files", room: "A101", type: "workstation" });
  await asRoot("volume.create", { name: "homes", locations: ["files:/export/homes"] });
  await asRoot("group.create", { name: "omgall", gid: 20000 });
  await asRoot("user.create", { name: "olga", fullName: "Olga Example", group: "omgall", uid: 20000 });
  const ranges = { uids: "20000-20099", gids: "20000-20099" };
  await asRoot("admin.create", { name: "olga", code: "omg", commands: ["all"], ...ranges });
}

/** A second administrator beside olga: pat, whose code is phy, with the group phyall and ids from 21000. */
export async function addPhysics(): Promise<void> {
  await asRoot("group.create", { name: "phyall", gid: 21000 });
  await asRoot("user.create", { name: "pat", fullName: "Pat Example", group: "phyall", uid: 21000, volume: "homes" });
  await asRoot("admin.create", {
    name: "pat",
    code: "phy",
    commands: ["all"],
    uids: "21000-21099",
    gids: "21000-21099",
  });
}

/** Undefined if there is none of exactly that name. */
export async function recordOf<K extends Kind>(kind: K, name: string): Promise<Records[K] | undefined> {
  const records = (await asRoot(`${kind as Kind}.list`, {})) as readonly object[] as readonly Records[K][];
  return records.find((record) => record.name === name);
}

export async function wholeSite(kinds: readonly Kind[] = KINDS): Promise<AllRecords> {
  const lists = kinds.map(async (kind) => [kind, await asRoot(`${kind}.list`, {})]);
  return Object.fromEntries(await Promise.all(lists));
}

/** Gives the reason for which a call is refused. */
export async function refusal(call: Promise<unknown>): Promise<string> {
  const outcome = await call.catch((error: unknown) => error);
  expect(outcome).toMatchObject({ code: expect.stringMatching(/^(refused|usage)$/) });
  return (outcome as Error).message;
}

const CALLER = `
  const { callDirectory } = await import(process.argv[1]);
  const answers = [];
  for (const [operation, input] of JSON.parse(process.argv[2]))
    answers.push(await callDirectory(operation, input).then((value) => ({ value }), (error) => ({ error: error.message })));
  console.log(JSON.stringify(answers));`;

export type Call = { [Name in OperationName]: readonly [Name, InputOf<Name>] }[OperationName];

/** Makes the calls in turn, from one process of that user's. */
export async function callsBy(user: string, ...calls: Call[]): Promise<{ value?: unknown; error?: string }[]> {
  const script = ["--input-type=module", "-e", CALLER, "/run/project/dist/daemon/wire/call.js", JSON.stringify(calls)];
  return JSON.parse(await succeeds(user, ["node", ...script]));
}
