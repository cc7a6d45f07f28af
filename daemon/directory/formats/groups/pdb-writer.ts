import { append } from "../../../../policy/multimap.ts";
import type { CellGrant } from "./cell-principals.ts";
import { ALL_RIGHTS } from "./right-letters.ts";

/** All ids are the cell's. */
export interface PdbPrincipal {
  readonly name: string;
  readonly id: number;
  /** For a group. */
  readonly owner?: number;
  readonly members: readonly number[];
  readonly grants: readonly CellGrant[];
}

const inOrder = (a: number, b: number): number => Math.sign(b) - Math.sign(a) || Math.abs(a) - Math.abs(b);
const list = (ids: Iterable<number> = []): string => ["(", ...[...ids].sort(inOrder), ")"].join(" ");

/** The text depends only on what the principals say, not on their order. */
export function writePdb(principals: readonly PdbPrincipal[]): string {
  const above = new Map<number, number[]>();
  const owned = new Map<number, number[]>();
  for (const { id, owner, members } of principals) {
    for (const member of members) append(above, member, id);
    if (owner !== undefined) append(owned, owner, id);
  }
  const lines = principals
    .toSorted((a, b) => inOrder(a.id, b.id))
    .map(({ name, id, owner, members, grants }) => {
      const cps = new Set(above.get(id));
      for (const group of cps) for (const next of above.get(group) ?? []) cps.add(next);
      const head = id < 0 ? `${name} ${id} ${owner}` : `${name} ${id}`;
      const lists = [above.get(id), cps, id < 0 ? members : owned.get(id)].map((ids) => list(ids));
      return `${head} ${lists.join(" ")} ${accessList("+", grants)} ${accessList("-", grants)} ;\n`;
    });
  return `# VICE protection database\n${lines.join("")};\n`;
}

function accessList(sign: "+" | "-", grants: readonly CellGrant[]): string {
  const pairs = grants
    .filter(({ negative }) => negative === (sign === "-"))
    .sort((a, b) => inOrder(a.who, b.who))
    .map(({ who, rights }) => `(${who} ${rights === ALL_RIGHTS ? -1 : rights})`);
  return `(${sign} ${pairs.join(" ")})`;
}
