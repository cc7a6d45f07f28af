// Joins the principals of a cell's files into one whole, with every reference resolved.

import { shown, whyBadName } from "../../../../policy/groups/names.ts";
import type { Problem } from "../../../../policy/text/problem.ts";
import {
  type CellPrincipal,
  errorAt,
  type Place,
  type Reference,
  SYSTEM,
  WELL_KNOWN,
  warningAt,
} from "./cell-principals.ts";

export interface Link {
  readonly to: CellPrincipal;
  readonly who: CellPrincipal;
  readonly place: Place;
}

export interface Cell {
  /** Each user and group once. */
  readonly principals: readonly CellPrincipal[];
  /** These three may repeat themselves, since either side can state a link. */
  readonly members: readonly Link[];
  readonly owners: readonly Link[];
  readonly grants: readonly (Link & { readonly rights: number; readonly negative: boolean })[];
  readonly problems: readonly Problem[];
}

const FOREIGN_GROUP_NAME = /^[^\s\p{C}();#\ufffd]{1,255}$/u;
const isOnlyForLists = ({ name, kind }: CellPrincipal): boolean =>
  name === (kind === "user" ? "Anonymous" : "System:AnyUser");

class Index {
  readonly problems: Problem[] = [];
  readonly byName = new Map<string, CellPrincipal>();
  readonly #byId = new Map<number | undefined, CellPrincipal>();

  add(principal: CellPrincipal): CellPrincipal {
    const { kind, name, id } = principal;
    const same = this.byName.get(`${kind} ${name}`);
    const other = [same, this.#byId.get(id)].find((one) => one && (one.name !== name || one.id !== id));
    const why = kind === "user" ? whyBadName(kind, name) : whyBadGroupName(name);
    if (why) this.problems.push(errorAt(principal, why));
    else if (other) {
      const theirs = `${shown(other.name)} has the id ${other.id} at ${other.file}:${other.line}`;
      this.problems.push(errorAt(principal, `${shown(name)} has the id ${id} here, but ${theirs}`, "make them agree"));
    }
    if (same) return same;
    this.byName.set(`${kind} ${name}`, principal);
    if (id !== undefined) this.#byId.set(id, principal);
    return principal;
  }

  find(reference: Reference, { file, line }: Place): CellPrincipal | undefined {
    const found = typeof reference === "number" ? this.#byId.get(reference) : this.#named(reference);
    if (found) return found;
    const known = WELL_KNOWN.find(({ name, id }) => reference === name || (reference === id && !this.#named(name)));
    const name = known?.name ?? reference;
    if (typeof name === "string" && (known || !name.includes(":")))
      return this.add({ file, line, name, kind: name.includes(":") ? "group" : "user" });
    const implied = WELL_KNOWN.flatMap(({ name, id }) => (id === reference && this.#named(name)) || [])[0];
    if (implied && implied.id === undefined) return implied;
    const what = typeof name === "number" ? `the id ${name}` : `the name ${shown(name)}`;
    this.problems.push(errorAt({ file, line }, `no user or group has ${what}`, "add it, or take it out of this list"));
    return undefined;
  }

  #named(name: string): CellPrincipal | undefined {
    return this.byName.get(`user ${name}`) ?? this.byName.get(`group ${name}`);
  }
}

export function linkCell(read: readonly CellPrincipal[]): Cell {
  const index = new Index();
  const selves = read.map((principal) => index.add(principal));
  const members: Link[] = [];
  const owners: Link[] = [];
  const grants: Cell["grants"][number][] = [];

  for (const [at, place] of read.entries()) {
    const self = selves[at] ?? place;
    const find = (reference: Reference): CellPrincipal | undefined => index.find(reference, place);
    const link = (links: Link[], to: CellPrincipal | undefined, who: CellPrincipal | undefined): void => {
      if (!to || !who) return;
      // System's groups are the full administrators' to change, and AnyUser has no members of its own.
      if (links === owners ? who.kind === "user" && who.name === SYSTEM : isOnlyForLists(to)) return;
      if (isOnlyForLists(who)) {
        index.problems.push(
          warningAt(place, `left ${who.name} out of ${shown(to.name)}: it stands only in access lists`),
        );
      } else if (links === owners && WELL_KNOWN.some(({ name }) => name === to.name)) {
        index.problems.push(warningAt(place, `${to.name} is built in, so ${shown(who.name)} does not own it`));
      } else links.push({ to, who, place });
    };
    for (const group of place.memberOf ?? []) link(members, find(group), self);
    for (const member of place.members ?? []) link(members, self, find(member));
    for (const group of place.owns ?? []) link(owners, find(group), self);
    if (place.owner !== undefined) link(owners, self, find(place.owner));
    for (const { rights, negative, ...grant } of place.grants ?? []) {
      const who = find(grant.who);
      if (who && rights !== 0) grants.push({ to: self, who, place, rights, negative });
    }
  }
  return { principals: [...index.byName.values()], members, owners, grants, problems: index.problems };
}

function whyBadGroupName(name: string): string | undefined {
  if (FOREIGN_GROUP_NAME.test(name)) return undefined;
  if (name.includes("\ufffd")) return whyBadName("group", name);
  return `${shown(name)} cannot be a Coda group's name; use 1 to 255 characters, with no blank and none of ( ) ; #`;
}
