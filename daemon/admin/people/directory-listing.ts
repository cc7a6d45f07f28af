import type { AdminRecord, NetgroupRecord } from "../../../policy/gash/model.ts";
import { bytesOf } from "../../../policy/text/bytes.ts";
import { printable } from "../../../policy/text/printable.ts";
import { messageOf } from "../../system/errors.ts";
import { callDirectory } from "../../wire/call.ts";
import type { GroupInfo } from "../../wire/operations/groups.ts";

const NAMES_PER_CALL = 1000;

/** The directory's groups, members and owners, each asked for once. After a failure it lists nothing more. */
export class DirectoryListing {
  failure: string | undefined;
  #groups: readonly GroupInfo[] | undefined;
  readonly #members = new Map<string, readonly string[]>();
  readonly #owners = new Map<string, readonly string[]>();

  async groups(): Promise<readonly GroupInfo[]> {
    this.#groups ??= await this.#ask(() => callDirectory("showgrps", {}));
    return this.#groups;
  }

  /** Fetches the members of these groups, and of all groups inside them. */
  async load(groups: readonly string[]): Promise<void> {
    for (let level = groups; level.length > 0; ) {
      const unknown = [...new Set(level)].filter((name) => !this.#members.has(name));
      for (const name of unknown) this.#members.set(name, []);
      for (let at = 0; at < unknown.length; at += NAMES_PER_CALL) {
        const page = { groups: unknown.slice(at, at + NAMES_PER_CALL) };
        for (const { group, members } of await this.#ask(() => callDirectory("showmembers", page))) {
          this.#members.set(
            group,
            members.map(({ name }) => name),
          );
        }
      }
      level = groupsAmong(unknown.flatMap((name) => this.#members.get(name) ?? []));
    }
  }

  /** A loaded group and those inside it, and the users in any of them, in any scope. */
  inside(group: string): { groups: string[]; users: string[] } {
    const groups = new Set([group]);
    const users = new Set<string>();
    for (const each of groups) {
      for (const name of this.#members.get(each) ?? []) {
        if (name.startsWith("%")) groups.add(name.slice(1));
        else users.add(name);
      }
    }
    return { groups: [...groups], users: [...users] };
  }

  async owners(groups: readonly string[]): Promise<ReadonlyMap<string, readonly string[]>> {
    const unknown = groups.filter((name) => !this.#owners.has(name));
    for (let at = 0; at < unknown.length; at += NAMES_PER_CALL) {
      const page = { groups: unknown.slice(at, at + NAMES_PER_CALL) };
      for (const { group, owners } of await this.#ask(() => callDirectory("showowners", page))) {
        this.#owners.set(group, owners);
      }
    }
    return this.#owners;
  }

  async eligible(groups: readonly string[]): Promise<ReadonlyMap<string, readonly string[]>> {
    const found = new Map<string, readonly string[]>();
    for (let at = 0; at < groups.length; at += NAMES_PER_CALL) {
      const page = { groups: groups.slice(at, at + NAMES_PER_CALL) };
      for (const { group, eligible } of await this.#ask(() => callDirectory("showeligible", page)))
        found.set(group, eligible);
    }
    return found;
  }

  /** Those to whom a group's list gives the right to add members, or a way to get it. */
  async delegates(group: string): Promise<string[]> {
    const rights = await this.#ask(async () => (await callDirectory("getacl", { object: `%${group}` })).entries);
    return rights.filter((right) => !right.negative && /[iwa]/.test(right.rights)).map(({ who }) => who);
  }

  gashDelegates(): Promise<readonly AdminRecord[]> {
    return this.#ask(() => callDirectory("admin.list", {}));
  }

  netgroups(): Promise<readonly NetgroupRecord[]> {
    return this.#ask(() => callDirectory("netgroup.list", {}));
  }

  async #ask<T>(call: () => Promise<readonly T[]>): Promise<readonly T[]> {
    try {
      return this.failure === undefined ? await call() : [];
    } catch (error) {
      this.failure = printable(bytesOf(messageOf(error)));
      return [];
    }
  }
}

export function groupsAmong(names: readonly string[]): string[] {
  return names.filter((name) => name.startsWith("%")).map((name) => name.slice(1));
}
