// All that the oracle knows at one moment: the host's files, and the plain facts that the directory lists.
import { asRoot } from "../host/directory.ts";
import type { Asked } from "./asked.ts";
import { ask } from "./clients.ts";
import type { Host } from "./host.ts";
import { type Link, readLinks } from "./links.ts";

export interface World extends Awaited<ReturnType<typeof readDirectory>> {
  host: Host;
  accounts: Awaited<ReturnType<typeof readAccounts>>;
  revision: number | undefined;
  /** The groups that full administrators have marked mandatory. */
  marked: string[];
  asked: Asked[];
}

async function readGash() {
  const [records, users, netgroups, delegates, volumes, systems] = await Promise.all([
    asRoot("group.list", {}),
    asRoot("user.list", {}),
    asRoot("netgroup.list", {}),
    asRoot("admin.list", {}),
    asRoot("volume.list", {}),
    asRoot("system.list", {}),
  ]);
  const inactive = [
    ...users.flatMap(({ name, active }) => (active ? [] : name)),
    ...records.flatMap(({ name, active }) => (active ? [] : `%${name}`)),
    ...netgroups.flatMap(({ name, active }) => (active ? [] : `@${name}`)),
  ];
  return { users, netgroups, delegates, volumes, systems, inactive };
}

/** `known` saves reading gash's records, which is slow. */
export async function readDirectory(known?: Awaited<ReturnType<typeof readGash>>) {
  const [groups, creators, gash] = await Promise.all([
    asRoot("showgrps", {}),
    asRoot("showcreators", {}),
    known ?? readGash(),
  ]);
  const links = readLinks();
  for (const { name, members } of gash.netgroups)
    links.push(
      ...members.map((from): Link => ({ kind: "member", from, to: `@${name}`, terms: "global", until: Infinity })),
    );
  return { ...gash, creators, links, groups: new Map(groups.map((group) => [`%${group.name}`, group])) };
}

async function entriesOf(uid: number): Promise<string[]> {
  const { value, refusal } = await ask(uid, { kind: "op", args: ["-l", "--json"] });
  return refusal ? [] : JSON.parse(String(value)).map(({ mnemonic }: { mnemonic: string }) => mnemonic);
}

/** What the daemon gives each account. This is what the oracle judges. */
export async function readAccounts(host: Host, users: readonly { name: string; uid: number }[]) {
  const own = [...host.users].map(([name, { uid }]) => ({ name, uid }));
  // The host's names and ids win.
  const all = [...own, ...users.filter(({ name, uid }) => !own.some((one) => one.name === name || one.uid === uid))];
  const [lists, entries] = await Promise.all([
    asRoot("listugrps", { users: all.map(({ name }) => name) }),
    Promise.all(all.map(({ uid }) => entriesOf(uid))),
  ]);
  return new Map(
    all.map(({ name, uid }, index) => {
      const held = lists.find(({ user }) => user === name)?.groups ?? [];
      const [groups, logins] = [held, held.filter(({ login }) => login)].map((some) =>
        some.map(({ name }) => `%${name}`),
      );
      return [name, { uid, entries: entries[index], groups, logins }];
    }),
  );
}

/** Each user, group and netgroup of the directory, with its uid or gid. */
export const idsIn = ({ users, groups, netgroups }: World) =>
  new Map<string, number | null>([
    ...users.map(({ name, uid }) => [name, uid] as const),
    ...[...groups].map(([label, { gid }]) => [label, gid] as const),
    ...netgroups.map(({ name }) => [`@${name}`, null] as const),
  ]);
