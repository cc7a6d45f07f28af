import { type GroupLine, membersOf, readGroupFile } from "../../policy/groups/group-file.ts";
import type { Group } from "../../policy/identity.ts";
import type { Gid } from "../../policy/ids.ts";
import { groupBy } from "../../policy/multimap.ts";
import { type Bytes, bytesOf, textOf } from "../../policy/text/bytes.ts";
import { WholeFile } from "./files/whole-file.ts";

export const GROUP_ALL = "/etc/group.all";

/** Every membership, in the format of /etc/group, for hosts that get their groups as files. */
export class GroupAll {
  readonly #lines: readonly GroupLine[];
  readonly #byName: ReadonlyMap<string, readonly GroupLine[]>;
  readonly #byGid: ReadonlyMap<number, readonly GroupLine[]>;

  constructor(lines: readonly GroupLine[] = []) {
    this.#lines = lines;
    this.#byName = groupBy(lines, ({ name }) => name);
    this.#byGid = groupBy(lines, ({ gid }) => gid);
  }

  /** As for getgrnam, the first line counts. */
  find(key: Bytes | number): Group | undefined {
    const [line] = (typeof key === "number" ? this.#byGid.get(key) : this.#byName.get(textOf(key))) ?? [];
    return line && { name: bytesOf(line.name), gid: line.gid as Gid };
  }

  lists(user: Bytes, name: Bytes, gid: number): boolean {
    return (this.#byName.get(textOf(name)) ?? []).some((line) => line.gid === gid && has(line, textOf(user)));
  }

  /** Everyone on a line that has this gid, or the name of such a line. */
  listedIn(gid: number): Bytes[] {
    const names = new Set(this.#byGid.get(gid)?.map(({ name }) => name));
    return [...names].flatMap((name) => this.#byName.get(name) ?? []).flatMap((line) => membersOf(line).map(bytesOf));
  }

  groupsOf(user: Bytes): string[] {
    return this.#lines.filter((line) => has(line, textOf(user))).map(({ name }) => name);
  }
}

function has(line: GroupLine, user: string): boolean {
  return (/[^ -~]/.test(user) || line.members.includes(user)) && membersOf(line).includes(user);
}

const NO_GROUP_ALL = new GroupAll();
const file = new WholeFile(GROUP_ALL, (content) => new GroupAll(readGroupFile(GROUP_ALL, content).lines));

/**
 * A file that is being written, or that others than root can write, is in doubt, and might list anyone in any group.
 * Its last sound lines still keep their names and gids from the directory, and say what `keep_groups` means.
 */
export function readGroupAll(): { readonly file: GroupAll; readonly isInDoubt: boolean } {
  const reading = file.read();
  if (reading.kind === "loaded") return { file: reading.value, isInDoubt: false };
  if (reading.kind === "missing") return { file: NO_GROUP_ALL, isInDoubt: false };
  return { file: file.lastValue ?? NO_GROUP_ALL, isInDoubt: true };
}
