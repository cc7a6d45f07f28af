import { type Reach, reachOf } from "../../../../policy/groups/reach.ts";
import type { Group, User } from "../../../../policy/identity.ts";
import type { Gid } from "../../../../policy/ids.ts";
import { bytesOf } from "../../../../policy/text/bytes.ts";
import type { GroupAll } from "../../../system/group-all.ts";
import type { Snapshot } from "../cache/cache.ts";
import type { DirectoryFacts } from "./weigh.ts";

/** A user, with what the host says of them. */
interface Asked {
  readonly user: Pick<User, "name" | "gid">;
  readonly gids: readonly Gid[];
  /** Undefined while it is in doubt, when it might list the user in any group. */
  readonly file: GroupAll | undefined;
}

/** Gathers what one snapshot of the directory says about groups, and about one user in them. */
export class DirectorysWord {
  readonly #directory: Snapshot;
  readonly #scope: string;
  readonly #asked: Asked | undefined;
  #reach: Reach | null | undefined;

  constructor(directory: Snapshot, scope: string, asked: Asked | undefined) {
    this.#directory = directory;
    this.#scope = scope;
    this.#asked = asked;
  }

  on(group: Group): DirectoryFacts | undefined {
    const directory = this.#directory;
    const managed = directory.find(group.gid);
    const isFormerName = managed?.name !== group.name;
    if (isFormerName && !directory.formerNames(group.gid).includes(group.name)) return undefined;
    const facts = { isFormerName, isMandatory: managed?.mandatory ?? false };
    if (!managed || !this.#asked) return { ...facts, membership: undefined, holdsAnywhere: false, isExcluded: false };

    const { name } = this.#asked.user;
    if (this.#reach === undefined) this.#reach = this.#reachOf(this.#asked);
    const [reach, membership] = [this.#reach, directory.membership(name, managed)];
    return {
      ...facts,
      membership,
      holdsAnywhere: Boolean(membership || reach?.bannedWith.has(managed.id) || directory.isInAnywhere(name, managed)),
      isExcluded:
        reach !== null && !reach.held.has(managed.id) && (Boolean(membership) || reach.excludedFrom.has(managed.id)),
    };
  }

  /** Null if the host lists the user in nothing that the directory does not, as is usual: the stored answers stand. */
  #reachOf({ user, gids, file }: Asked): Reach | null {
    const directory = this.#directory;
    const inFile = file?.groupsOf(user.name).flatMap((name) => file.find(bytesOf(name))?.gid ?? []) ?? [];
    const mightBeIn = file ? [] : directory.graph.excludedGroups();
    const listed = [...new Set([user.gid, ...gids, ...inFile])].flatMap((gid) => directory.find(gid) ?? []);
    if (mightBeIn.length === 0 && listed.every((group) => directory.membership(user.name, group))) return null;
    return reachOf(directory.graph, {
      user: directory.graph.idOf(user.name),
      listedIn: listed.map(({ id }) => id),
      mightBeIn,
      now: Date.now() / 1000,
      scope: this.#scope,
    });
  }
}
