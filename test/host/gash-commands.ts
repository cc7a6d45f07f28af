// Random gash commands that mostly make sense.
import { type AllRecords, COMMAND_SETS, type CommandSet } from "../../policy/gash/model.ts";
import { NO_MASKS } from "./gash.ts";
import { namesUnder } from "./gash-oracle.ts";

/** What a command makes sense with depends on the site, so the random part is a row of numbers to choose by. */
export function commandFor(site: AllRecords, dice: number[], step: number) {
  const pick = <T>(items: readonly T[]): T => items[(dice.pop() ?? 0) % items.length] as T;
  const admin = pick(site.admin);
  const own = namesUnder(site, admin);
  const code = () => pick([admin.code, admin.code, admin.code, "omg", "phy"]);
  function some(kind: CommandSet): string {
    const all = site[kind].map(({ name }) => name);
    const lists = all.filter((name) => kind === "alias" && name.includes("list"));
    const names = lists.length > 0 ? pick([lists, lists, all]) : all;
    const mine = names.filter((name) => own.includes(name));
    return pick(pick([mine.length > 0 ? mine : names, mine.length > 0 ? mine : names, names])) ?? "none";
  }
  const list = (item: string) => pick([{ add: [item] }, { add: [item] }, { remove: [item] }, [item]]);
  const address = () => pick([some("alias"), `x@${some("system")}`, "x@far.example"]);
  const room = () => pick(["A101", "B202"]);
  const fresh = {
    user: `u${step}`,
    group: `${code()}g${step}`,
    netgroup: `${code()}n${step}-${pick(["u", "s"])}`,
    system: `h${step}`,
    alias: `list${step}`,
    volume: `v${step}`,
    homemap: `${code()}m${step}`,
    admin: some("user"),
  };
  const range = () => pick([admin.uids, admin.uids, "20000-20049", "20000-21099", "21000-21099"]);
  const mask = () => pick([admin.groupMask, admin.groupMask, "", "om*", "*"]);
  const creating: Record<CommandSet, () => object> = {
    user: () => ({ fullName: "Some One", group: some("group"), volume: some("volume") }),
    group: () => ({ members: [some("user")] }),
    netgroup: () => ({ members: [some(fresh.netgroup.endsWith("u") ? "user" : "system")] }),
    system: () => ({ room: room(), type: "workstation", managers: pick([[], [some("user")]]) }),
    alias: () => ({ targets: [address(), address()] }),
    volume: () => ({ locations: [`${some("system")}:/v${step}`] }),
    homemap: () => ({ homes: [`${some("user")}=${some("volume")}`] }),
    admin: () => ({
      code: `c${(step + 36).toString(36)}`.slice(0, 3),
      commands: pick([admin.commands, admin.commands, ["user", "admin"], ["all"]]),
      uids: range(),
      gids: admin.gids,
      ...NO_MASKS,
      groupMask: mask(),
    }),
  };
  const modifying: Record<CommandSet, (() => object)[]> = {
    user: [
      () => ({ group: some("group") }),
      () => ({ groups: list(some("group")) }),
      () => ({ netgroups: list(some("netgroup")) }),
      () => ({ volume: some("volume"), shell: "/bin/sh" }),
      () => ({ email: list(address()) }),
      () => ({ transfer: some("admin") }),
      () => ({ reactivate: pick([true, false]), password: "correct horse" }),
    ],
    group: [() => ({ members: list(some("user")) }), () => ({ reactivate: true })],
    netgroup: [() => ({ members: list(pick([some("user"), some("system"), `@${some("netgroup")}`])) })],
    system: [
      () => ({ room: room() }),
      () => ({ managers: list(some("user")) }),
      () => ({ interfaces: { add: [`2001:db8:1::/64 i${step}`] } }),
    ],
    alias: [() => ({ targets: list(address()) }), () => ({ aliases: list(`also${step}`) })],
    volume: [() => ({ locations: list(`${some("system")}:/v${step}`) })],
    homemap: [() => ({ homes: list(`${some("user")}=${some("volume")}`) })],
    admin: [() => ({ uids: range() }), () => ({ groupMask: mask() }), () => ({ commands: list(pick(COMMAND_SETS)) })],
  };
  const kind = pick(["user", "user", ...COMMAND_SETS] as const);
  const verb = pick(["create", "create", "modify", "modify", "modify", "inactivate"] as const);
  const renaming = kind === "admin" ? [] : [() => ({ rename: fresh[kind] })];
  const values = { create: creating[kind], modify: pick([...modifying[kind], ...renaming]), inactivate: () => ({}) };
  const input = { name: verb === "create" ? fresh[kind] : some(kind), ...values[verb]() };
  return { admin, own, kind, operation: `${kind}.${verb}`, input };
}
