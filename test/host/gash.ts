import { asRoot } from "./directory.ts";

export const DOMAIN = "example.org";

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
