// Unix names and gids for the groups of a foreign cell, many at a time.

import { shown } from "../../../../policy/groups/names.ts";
import { isReservedName } from "../../../../policy/groups/reserved-names.ts";
import { GLOBAL } from "../../../../policy/groups/scope.ts";
import type { Problem } from "../../../../policy/text/problem.ts";
import { type CellPrincipal, errorAt, warningAt } from "../../formats/groups/cell-principals.ts";
import { plainUnixName, unixNamesFor } from "../../formats/groups/unix-names.ts";
import type { ChangeContext } from "../../request/context.ts";
import { hostGroups } from "../../request/host-names.ts";
import { Refused } from "../../request/refused.ts";
import { insertAll } from "../../store/rows.ts";
import { allocateGids } from "../gids.ts";
import { addPrincipals, type Principal, selectGroups } from "../principals.ts";
import { guardOf } from "../trusted-names.ts";

/** Makes a group for each principal for which a name is free. */
export async function addCellGroups(
  context: ChangeContext,
  principals: readonly CellPrincipal[],
  problems: Problem[],
): Promise<Map<CellPrincipal, Principal>> {
  if (principals.length === 0) return new Map();
  const existing = await selectGroups(context.db);
  const names = await chooseNames(context, principals, new Set(existing.map(({ name }) => name)), problems);
  const gids = await allocateGids(context, names.size);
  const made = await addPrincipals(context, "group", [...names.values()]);
  await insertAll(
    context,
    "groups",
    made.map(({ id }, index) => [id, gids[index] ?? null, GLOBAL, 0, 0, null]),
  );
  for (const { id, name } of made) context.touched.set(id, name);
  return new Map([...names.keys()].flatMap((principal, index) => (made[index] ? [[principal, made[index]]] : [])));
}

async function chooseNames(
  context: ChangeContext,
  principals: readonly CellPrincipal[],
  taken: Set<string>,
  problems: Problem[],
): Promise<Map<CellPrincipal, string>> {
  const guard = await guardOf(context);
  if (guard.doubt) throw new Refused(`any name in the file may be a trusted name, since ${guard.doubt}`);
  // A name can be power in itself, and whoever wrote the file is not a full administrator here.
  function whyNot(name: string, isHosts: boolean): string | undefined {
    if (taken.has(name)) return "is another group's name";
    if (isHosts) return "is this host's own group";
    if (isReservedName(name)) return "is a reserved name";
    return guard.mentions("group", name) ? "is a trusted name of the op policy" : undefined;
  }

  const chosen = new Map<CellPrincipal, string>();
  let waiting = principals.map((principal) => ({ principal, names: unixNamesFor(principal.name), reason: "" }));
  while (waiting.length > 0) {
    const hosts = await hostGroups(
      context.db,
      waiting.map(({ names }) => names[0] ?? ""),
    );
    for (const [index, wish] of waiting.entries()) {
      const { principal, names } = wish;
      const name = names.shift() ?? "";
      const why = whyNot(name, hosts[index] !== undefined);
      if (why) {
        wish.reason ||= `${shown(name)} ${why}`;
        const message = `no Unix name is free for ${shown(principal.name)}: ${wish.reason}`;
        if (names.length === 0)
          problems.push(errorAt(principal, message, "make a group, and give it this id with mapid"));
        continue;
      }
      taken.add(name);
      chosen.set(principal, name);
      const reason = wish.reason || "its own is not a valid Unix name";
      if (name !== plainUnixName(principal.name))
        problems.push(warningAt(principal, `${shown(principal.name)} is called ${name} here, since ${reason}`));
    }
    waiting = waiting.filter(({ principal, names }) => !chosen.has(principal) && names.length > 0);
  }
  return chosen;
}
