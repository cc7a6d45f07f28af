import { AFS_PAGS, isWithin } from "../../../../policy/groups/id-ranges.ts";
import { type Gid, parseId, ROOT } from "../../../../policy/ids.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import { reservedIds } from "../../../system/reserved-ids.ts";
import type { Settings } from "../../../system/settings.ts";
import type { Groups, KnownGroup } from "../../host/accounts/groups.ts";
import type { Member } from "../../host/caller/caller.ts";
import { pagName } from "../../services/pags/pags.ts";

export interface HoldingsServices {
  readonly settings: Settings;
  readonly groups: Groups;
}

/** What chgrpsh knows of the groups that a caller holds, and of those that they name. */
export class Holdings {
  readonly #services: HoldingsServices;
  readonly #caller: Member;
  readonly #known = new Map<Bytes | number, KnownGroup | undefined>();
  readonly #keptKeys: readonly (Bytes | number)[];

  constructor(services: HoldingsServices, caller: Member) {
    this.#services = services;
    this.#caller = caller;
    this.#keptKeys = services.settings.chgrpsh.keep_groups.map((key) =>
      typeof key === "number" ? key : keyOf(bytesOf(key)),
    );
  }

  async learn(keys: readonly (Bytes | number)[]): Promise<void> {
    const unknown = [...new Set(keys)].filter((key) => !this.#known.has(key));
    const found = await this.#services.groups.find(unknown, { user: this.#caller.user, withFile: true });
    for (const [index, key] of unknown.entries()) this.#known.set(key, found[index]);
  }

  learnHeld(): Promise<void> {
    return this.learn([this.#caller.gid, ...this.#caller.groups, ...this.#keptKeys]);
  }

  group(key: Bytes | number): KnownGroup | undefined {
    return this.#known.get(key);
  }

  gidOf(key: Bytes | number): Gid | undefined {
    return typeof key === "number" ? (key as Gid) : this.group(key)?.gid;
  }

  nameOf(gid: Gid): string {
    const group = this.group(gid);
    return group ? quoted(group.name) : String(gid);
  }

  mayAdd(key: Bytes | number): boolean {
    const { uid, user } = this.#caller;
    const group = this.group(key);
    return uid === ROOT || group?.membership !== undefined || (this.gidOf(key) === user.gid && !group?.managed);
  }

  /** The held groups that the directory has taken away or deleted. One that still denies the caller anything stays. */
  async takenAway(): Promise<Gid[]> {
    const { uid, gid, groups, user } = this.#caller;
    if (uid === ROOT) return [];
    const isReserved = reservedIds("gid", this.#services.settings);
    const held = [...new Set([gid, ...groups])].filter((each) => each !== user.gid && !isReserved(each));
    // Most calls hold none of the directory's groups, and are spared a look-up for each.
    const suspects = await this.#services.groups.cache.read((directory) =>
      held.filter((each) => (directory.find(each) || directory.formerNames(each).length > 0) && !directory.isStale()),
    );
    await this.learn(suspects.length > 0 ? [...suspects, ...this.#keptKeys] : []);
    return suspects.filter((each) => {
      const group = this.group(each);
      if (!group) return !this.isKept(each);
      return group.managed && !group.membership && !(group.isListed && this.isKept(each));
    });
  }

  async isOutOfDate(key: Bytes | number): Promise<boolean> {
    return this.group(key)?.managed === true && this.#services.groups.cache.read(({ isStale }) => isStale());
  }

  addable(): Promise<KnownGroup[]> {
    return this.#services.groups.allOf(this.#caller.user, true);
  }

  isPag(gid: Gid): boolean {
    const { first_gid: first, last_gid: last } = this.#services.settings.pag;
    return (
      isWithin(gid, AFS_PAGS) ||
      (isWithin(gid, { first, last }) && (this.group(gid)?.name ?? pagName(gid)) === pagName(gid))
    );
  }

  isKept(gid: Gid): boolean {
    return (
      this.isPag(gid) || this.group(gid)?.isMandatory === true || this.#keptKeys.some((key) => this.gidOf(key) === gid)
    );
  }
}

/** A word of digits is a gid. */
export function keyOf(word: Bytes): Bytes | number {
  return parseId(word) ?? word;
}
