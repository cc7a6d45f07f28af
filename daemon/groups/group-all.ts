import { type Bytes, textOf } from "../../policy/bytes.ts";
import { type GroupLine, membersOf, readGroupFile } from "../../policy/groups/group-file.ts";
import { groupBy } from "../../policy/multimap.ts";
import { WholeFile } from "../files/whole-file.ts";

const PATH = "/etc/group.all";

/** Every membership of a site, in the format of /etc/group, for hosts that get their groups as files. */
export class GroupAll {
  readonly #lines: readonly GroupLine[];
  readonly #byName: ReadonlyMap<string, readonly GroupLine[]>;

  constructor(lines: readonly GroupLine[] = []) {
    this.#lines = lines;
    this.#byName = groupBy(lines, ({ name }) => name);
  }

  /** As for getgrnam, the first line counts. */
  gidOf(name: Bytes): number | undefined {
    return this.#byName.get(textOf(name))?.[0]?.gid;
  }

  nameOf(gid: number): string | undefined {
    return this.#lines.find((line) => line.gid === gid)?.name;
  }

  lists(user: Bytes, name: Bytes, gid: number): boolean {
    return (this.#byName.get(textOf(name)) ?? []).some((line) => line.gid === gid && has(line, textOf(user)));
  }

  groupsOf(user: Bytes): string[] {
    return this.#lines.filter((line) => has(line, textOf(user))).map(({ name }) => name);
  }
}

function has(line: GroupLine, user: string): boolean {
  return (/[^ -~]/.test(user) || line.members.includes(user)) && membersOf(line).includes(user);
}

export const NO_GROUP_ALL = new GroupAll();
const file = new WholeFile(PATH, (content) => new GroupAll(readGroupFile(PATH, content).lines));

/** Empty unless the file is whole, and only root can write it. */
export function currentGroupAll(): GroupAll {
  const reading = file.read();
  return reading.kind === "loaded" ? reading.value : NO_GROUP_ALL;
}
