import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";

/** Each name ends in a NUL. */
export interface PackedMembers {
  readonly count: number;
  readonly names: string;
}

export function pack(members: readonly Bytes[]): PackedMembers {
  return { count: members.length, names: [...members, ""].join("\0") };
}

export function unpack({ names }: PackedMembers): Bytes[] {
  return names.split("\0").slice(0, -1) as Bytes[];
}

interface Kept extends PackedMembers {
  /** No membership of the group starts or ends between these times. */
  readonly from: number;
  readonly until: number;
}

const FEWEST_KEPT = 100;
const MOST_BYTES = 16 << 20;

/** The members of large groups, kept only until anything is written to the store or a membership's time comes. */
export class MemberLists {
  readonly #kept = new Map<number, Kept>();
  #version: unknown;
  #bytes = 0;

  /** `version` differs after every write. `nextChange` gives the time when a membership next starts or ends. */
  get(group: number, version: unknown, now: number, read: () => string[], nextChange: () => number): PackedMembers {
    if (version !== this.#version || this.#bytes > MOST_BYTES) this.clear();
    this.#version = version;
    const kept = this.#kept.get(group);
    if (kept && kept.from <= now && now < kept.until) return kept;

    const members = read();
    const packed = pack(members.map(bytesOf));
    if (members.length >= FEWEST_KEPT) {
      this.#kept.set(group, { ...packed, from: now, until: nextChange() });
      this.#bytes += packed.names.length;
    }
    return packed;
  }

  clear(): void {
    this.#kept.clear();
    this.#bytes = 0;
  }
}
