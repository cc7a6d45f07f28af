// Who is in what, worked out from the plain facts. Where the rules leave room, `surely` and `perhaps` differ.
import { ADMINISTRATORS } from "./cast.ts";
import type { Link } from "./links.ts";
import { bare, type Entry, EVERYONE, THIS_HOST } from "./policy.ts";
import type { World } from "./world.ts";

type Certainty = "surely" | "perhaps";

export const linksTo = ({ links }: World, to: string, kind: Link["kind"]) =>
  links.filter((link) => link.to === to && link.kind === kind);

/** The groups that are mandatory by a full administrator's word, were these labels banned too. */
export function boundGroups({ links, marked }: World, also: string[] = []): string[] {
  const theirs = links.filter(({ isFull }) => isFull);
  const barred = theirs.flatMap(({ kind, from }) => (kind === "exclusion" || kind === "denial" ? from : []));
  const inwards = theirs.flatMap((link) => (link.kind === "member" ? { ...link, from: link.to, to: link.from } : []));
  return [...reachedFrom([...marked, ...barred, ...also], inwards)].filter((label) => label.startsWith("%"));
}

/** A full administrator's exclusion, their denial, or their putting someone into a group that they made mandatory. */
export const isBan = (world: World, { kind, to, isFull }: Link) =>
  Boolean(isFull) && (kind === "member" ? boundGroups(world).includes(to) : kind === "exclusion" || kind === "denial");

/** The host has this directory group's name or gid, but not both, and so ignores it. */
function isOverruled({ host, groups }: World, label: string): boolean {
  const gid = groups.get(label)?.gid;
  return gid !== undefined && [...host.groups].some(([name, line]) => (`%${name}` === label) !== (line.gid === gid));
}

function isListedByHost({ host, groups }: World, user: string, label: string): boolean {
  const line = label.startsWith("%") ? host.groups.get(bare(label)) : undefined;
  const gid = line?.gid ?? groups.get(label)?.gid;
  return line?.members.includes(user) || (gid !== undefined && host.users.get(user)?.gid === gid);
}

/** `label` may be a user's name too. Every source counts, and an exclusion beats them all. */
export function isIn(world: World, user: string, label: string, how: Certainty, path: string[] = []): boolean {
  if (label === user || label === "%System:AnyUser") return true;
  if (path.includes(label)) return how === "perhaps";
  const through = (from: string, certainty: Certainty) => isIn(world, user, from, certainty, [...path, label]);
  if (isOverruled(world, label)) {
    if (how === "surely")
      return path.length === 0 && world.host.groups.has(bare(label)) && isListedByHost(world, user, label);
    if (isListedByHost(world, user, label)) return true;
  }
  if (how === "surely" && world.inactive.includes(label)) return false;
  const opposite = how === "surely" ? "perhaps" : "surely";
  const bars = linksTo(world, label, "exclusion").filter(({ from }) => through(from, opposite));
  const ways = linksTo(world, label, "member").filter(({ from }) => through(from, how));
  if (bars.length === 0) return ways.length > 0 || isListedByHost(world, user, label);
  if (bars.some(({ isFull }) => isFull)) return false;
  // An owner's exclusion frees nobody from what a full administrator wrote, in the directory or in the host's files.
  const isBoundByHost = isListedByHost(world, user, label) && boundGroups(world).includes(label);
  return isBoundByHost || ways.some((link) => isBan(world, link));
}

export const isFullAdministrator = (world: World, user: string) =>
  user === "root" || isIn(world, user, `%${ADMINISTRATORS}`, "perhaps");

export const isDisabled = ({ host, inactive }: World, user: string) =>
  host.users.has(user) ? host.expired.has(user) : inactive.includes(user);

/** The labels through which the entry, as written, admits the user on this host. */
export function waysInto(world: World, user: string, { grants }: Entry): string[] {
  return grants
    .filter(({ host = THIS_HOST }) => host === THIS_HOST)
    .map(({ label }) => label)
    .filter((label) => label === EVERYONE || isIn(world, user, label, "perhaps"));
}

/** These labels, and all that these links lead to from them. */
export function reachedFrom(labels: string[], links: Link[]): Set<string> {
  const reached = new Set(labels);
  for (const label of reached) for (const { from, to } of links) if (from === label) reached.add(to);
  return reached;
}

/** Memberships and exclusions: the links along which a change to one group reaches another. */
export const nesting = ({ links }: World) => links.filter(({ kind }) => kind === "member" || kind === "exclusion");

/** The same and eligibility, through which a group's members get into another, and lose it again. */
export const influence = (world: World) => [
  ...nesting(world),
  ...world.links.filter(({ kind }) => kind === "eligible"),
];

export const isEligible = (world: World, user: string, group: string, how: Certainty) =>
  linksTo(world, group, "eligible").some(({ from }) => isIn(world, user, from, how));

/** The directory's groups on this host that the user would surely be in after asking wherever they are eligible. */
export function labelsOpenTo(world: World, user: string): string[] {
  const isHere = (label: string) => world.groups.get(label)?.scope === "global" && !isOverruled(world, label);
  const isListed = ({ kind, to, terms }: Link) => kind !== "member" || (terms === "global" && isHere(to));
  const links = world.links.filter(isListed);
  const host = { ...world.host, users: new Map(), groups: new Map() };
  const here = { ...world, host, links };
  const joined = links
    .filter(({ kind, from, to }) => kind === "eligible" && isHere(to) && isIn(here, user, from, "surely"))
    .map((link): Link => ({ ...link, kind: "member", from: user }));
  const then = { ...here, links: [...links.filter(({ kind, from }) => kind !== "member" || from !== user), ...joined] };
  const isOpen = (label: string) => isHere(label) && isIn(then, user, label, "surely");
  return joined.length > 0 ? [...world.groups.keys()].filter(isOpen) : [];
}
