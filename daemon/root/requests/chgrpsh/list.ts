import type { Gid } from "../../../../policy/ids.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Member } from "../../host/caller/caller.ts";
import type { Holdings } from "./holdings.ts";

export async function listing(caller: Member, holdings: Holdings, limit: number, asJson: boolean): Promise<string> {
  await holdings.learnHeld();
  const describe = (gid: Gid): { name: string | null; gid: Gid } => {
    const group = holdings.group(gid);
    return { name: group ? printable(group.name) : null, gid };
  };
  // The primary gid travels apart from the others.
  const held = caller.groups
    .toSorted((a, b) => a - b)
    .map((gid, index) => ({ ...describe(gid), sent: index < limit || gid === caller.gid, kept: holdings.isKept(gid) }));
  const addable = (await holdings.addable())
    .filter(({ gid }) => gid !== caller.gid && !caller.groups.includes(gid))
    .map(({ name, gid }) => ({ name: printable(name), gid }))
    .sort((a, b) => a.gid - b.gid);
  const primary = describe(caller.gid);
  if (asJson) return `${JSON.stringify({ primary, limit, held, addable }, null, 2)}\n`;

  const line = (title: string, groups: readonly { name: string | null; gid: number }[]): string =>
    `${title.padEnd(17)}${groups.map(({ name, gid }) => name ?? gid).join(" ") || "(none)"}\n`;
  const kept = held.filter((group) => group.kept);
  return [
    line("primary:", [primary]),
    line("held:", held),
    line(
      "not sent by NFS:",
      held.filter(({ sent, gid }) => !sent && !holdings.isPag(gid)),
    ),
    kept.length > 0 ? line("never dropped:", kept) : "",
    line("can be added:", addable),
  ].join("");
}

/** For a shell's Tab key: the groups that may follow `-`, or else `+`, one on a line. */
export async function completions(caller: Member, holdings: Holdings, sign: string | undefined): Promise<string> {
  if (sign === "-") await holdings.learnHeld();
  const removable = caller.groups.flatMap((gid) => (holdings.isKept(gid) ? [] : (holdings.group(gid) ?? [])));
  return (sign === "-" ? removable : await holdings.addable()).map(({ name }) => `${printable(name)}\n`).join("");
}
