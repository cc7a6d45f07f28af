import type { NetgroupRecord } from "../../../../policy/gash/model.ts";
import { append } from "../../../../policy/multimap.ts";
import type { Parts } from "../../../system/files/replace.ts";
import { NIS_RECORD, runsOf } from "./lines.ts";
import { eachRecord, perRecord } from "./remembering.ts";

const LONGEST_SUFFIX = "-ext999999".length;

/** A name and its members. */
export type Line = readonly [string, readonly string[]];

/** `absent` lists the members to leave out, as JSON. */
const lineOf = perRecord(
  ({ name, type, members, active, nisDomains }: NetgroupRecord, nisDomain: string, absent: string): Line => {
    const [own, left] = [new Set(nisDomains), new Set<string>(JSON.parse(absent))];
    const words = (active ? members : [])
      .filter((member) => !left.has(member))
      .map((member) => {
        if (member.startsWith("@")) return member.slice(1);
        const domain = ["", "-"].find((one) => own.has(`${member}=${one}`)) ?? nisDomain;
        // An empty field would match everyone.
        return type === "user" ? `(-,${member},${domain})` : `(${member},-,${domain})`;
      });
    return [name, words];
  },
);

/** One line of any length for each netgroup. It holds only the netgroups, and the users or systems, that are given. */
export function netgroupLines(
  records: readonly NetgroupRecord[],
  present: { readonly netgroups: ReadonlySet<string>; readonly members: ReadonlySet<string> },
  nisDomain: string,
): Line[] {
  const isAbsent = (member: string): boolean =>
    member[0] === "@" ? !present.netgroups.has(member.slice(1)) : !present.members.has(member);
  return records.map((one) => lineOf(one, nisDomain, JSON.stringify(one.members.filter(isAbsent))));
}

const textOf = eachRecord(([name, words]: Line) => `${[name, ...words].join(" ")}\n`);
const fitsNis = perRecord(([name, words]: Line) => runsOf(words, roomIn(name)).length === 1);

export function netgroupFile(whole: readonly Line[], notes: string[]): Parts {
  const taken = new Set(whole.map(([name]) => name));
  const sorted = whole.toSorted(([one], [other]) => (one < other ? -1 : 1));
  const lines = sorted.flatMap((line) => (fitsNis(line) ? [line] : linesOf(...line, taken)));
  notes.push(...overfullReverseRecords(lines));
  return textOf(lines);
}

const roomIn = (name: string): number => NIS_RECORD - 2 * (name.length + LONGEST_SUFFIX + 1);

/**
 * A long netgroup is a shallow tree of parts. In netgroup.byuser a user's record lists every part above them, so a
 * chain would make that too long.
 */
function linesOf(name: string, members: readonly string[], taken: ReadonlySet<string>): Line[] {
  const room = roomIn(name);
  const names = partNames(name, taken);
  const parts: Line[] = [];
  let runs = runsOf(members, room);
  while (runs.length > 1) {
    const level = runs.map((run): Line => [names.next().value, run]);
    parts.push(...level);
    runs = runsOf(
      level.map(([part]) => part),
      room,
    );
  }
  return [[name, runs.flat()], ...parts];
}

/** A part must not be named as a real netgroup is, or each would gain the other's members. */
function* partNames(name: string, taken: ReadonlySet<string>): Generator<string, never> {
  for (let number = 1; ; number++) {
    const part = `${name}-ext${number === 1 ? "" : number}`;
    if (!taken.has(part)) yield part;
  }
}

const BUCKETS = 1 << 16;

function bucketOf(word: string): number {
  let hash = 0;
  for (let at = 0; at < word.length; at++) hash = (hash * 31 + word.charCodeAt(at)) % BUCKETS;
  return hash;
}

/** So that a line that has not changed need not be read word by word. */
const outlineOf = perRecord(([, words]: Line) => ({
  netgroups: words.filter((word) => word[0] !== "("),
  buckets: words.map(bucketOf),
  longestWord: words.reduce((most, { length }) => Math.max(most, length), 0),
}));

function withAllAbove(names: readonly string[], inside: ReadonlyMap<string, readonly string[]>): string {
  const above = new Set(names);
  for (const name of above) for (const outer of inside.get(name) ?? []) above.add(outer);
  return [...above].join();
}

/** Gives the largest of the new sums. */
function addTo(sums: Uint32Array, buckets: readonly number[], length: number): number {
  let largest = 0;
  for (const bucket of buckets) {
    const sum = (sums[bucket] ?? 0) + length;
    sums[bucket] = sum;
    largest = Math.max(largest, sum);
  }
  return largest;
}

/** revnetgroup makes one record of all the netgroups that hold a member, and no layout can shorten that. */
function overfullReverseRecords(lines: readonly Line[]): string[] {
  const inside = new Map<string, string[]>();
  for (const line of lines) for (const inner of outlineOf(line).netgroups) append(inside, inner, line[0]);
  // This counts a netgroup once for each way to it, and adds up the members who share a bucket. So it is quick and never
  // too low, and only those who seem too long need a closer look.
  const atMost = new Uint32Array(BUCKETS);
  let [longestList, longestWord] = [0, 0];
  for (const line of lines) {
    const outline = outlineOf(line);
    const length = withAllAbove([line[0]], inside).length + 1;
    longestWord = Math.max(longestWord, outline.longestWord);
    longestList = Math.max(longestList, addTo(atMost, outline.buckets, length));
  }
  if (longestWord + longestList <= NIS_RECORD) return [];
  const holders = new Map<string, string[]>();
  for (const [name, words] of lines)
    for (const word of words) if (word.length + (atMost[bucketOf(word)] ?? 0) > NIS_RECORD) append(holders, word, name);
  return [...holders].flatMap(([word, direct]) => {
    const [, host, user, domain] = /^\((.*),(.*),(.*)\)$/.exec(word) ?? [];
    if (!host) return [];
    const [member, map] = host === "-" ? [user, "netgroup.byuser"] : [host, "netgroup.byhost"];
    if (`${member}.${domain || "*"}${withAllAbove(direct, inside)}`.length <= NIS_RECORD) return [];
    return `${member} is in too many netgroups for NIS's ${NIS_RECORD} bytes, so makedbm may leave it out of ${map}; take it out of some, or use makedbm --no-limit-check`;
  });
}
