const USERS = { root: 0, ann: 1000, bob: 1001, postgres: 100 };
const GROUPS = { root: 0, adm: 4, sudo: 27, web: 33 };

const finder = (ids: Record<string, number>) => (key: string | number) =>
  Object.entries(ids).flatMap(([name, id]) => (key === id || String(key).toLowerCase() === name ? { name, id } : []));

/** A host to convert sudoers for, with nothing of the real one. */
export const PAPER_HOST = {
  name: "web1",
  fullName: () => "web1.example.org",
  networks: ["192.0.2.7/24"],
  isDebian: true,
  users: finder(USERS),
  groups: finder(GROUPS),
  hasMoreGroups: (user: string) => user === "ann",
  membersOf: (group: string) => (group === "sudo" ? ["ann"] : []),
  fileId: (path: string) => path.replace(/^\/usr/, ""),
};
