// Random choices that lean towards what exists and what the actor may do, since most blind steps are refused.
import type { Random } from "../../fuzz/mutate.ts";
import { groupsRunBy } from "../authority.ts";
import { ADMINISTRATORS, BANNED, CLASSES, HOUR, NEW_GROUPS, NEW_USERS } from "../cast.ts";
import { bare } from "../policy.ts";
import type { Input } from "../step.ts";
import type { World } from "../world.ts";

export class Dice {
  readonly random: Random;
  readonly world: World;
  actor = "root";

  constructor(random: Random, world: World) {
    this.random = random;
    this.world = world;
  }

  oneIn(count: number): boolean {
    return this.random(count) === 0;
  }

  pick<T>(from: readonly T[]): T {
    return from[this.random(from.length)] as T;
  }

  /** These fields one time in `count`, and otherwise none. */
  maybe<T>(count: number, fields: T): T | undefined {
    return this.oneIn(count) ? fields : undefined;
  }

  /** Mostly from the first list. */
  prefer(likely: readonly string[], others: readonly string[]): string {
    return this.pick(likely.length > 0 && !this.oneIn(6) ? likely : others);
  }

  user(): string {
    return this.oneIn(6) ? this.actor : this.prefer([...this.world.accounts.keys()], NEW_USERS);
  }

  group(): string {
    const lively = [...this.world.groups.keys()].map(bare).filter((name) => !/^(class|System:)/.test(name));
    return this.prefer(lively, [...NEW_GROUPS, ...CLASSES.slice(-2), BANNED, ADMINISTRATORS]);
  }

  /** Mostly one that fits the actor's prefix or code. */
  newName(names: readonly string[]): string {
    const { creators, delegates } = this.world;
    const starts = [
      ...creators.flatMap(({ user, prefix }) => (user === this.actor ? prefix : [])),
      ...delegates.flatMap(({ name, code }) => (name === this.actor ? code : [])),
    ];
    const fitting = names.filter((name) => starts.some((start) => name.startsWith(start)));
    return this.prefer(fitting, names);
  }

  /** Mostly one whose members the actor may change. */
  ownGroup(): string {
    const own = groupsRunBy(this.world, this.actor).filter((label) => label.startsWith("%"));
    return this.prefer(own.map(bare), [this.group()]);
  }

  /** Users and `%groups`, now and then enough to fill a login. */
  who(): string[] {
    if (this.oneIn(16)) return CLASSES.slice(this.random(3)).map((name) => `%${name}`);
    const one = () => (this.oneIn(3) ? `%${this.group()}` : this.user());
    return [...new Set(this.oneIn(4) ? [one(), one()] : [one()])];
  }

  /** On both sides of each limit, and too far off for anything to lapse during a trial. */
  end(): Input["until"] {
    return this.pick([HOUR / 2, HOUR / 2, 1.5 * HOUR, 3 * HOUR, "2099-01-01T00:00:00Z", null]);
  }

  /** A group and someone who is linked to it so, for an operation that takes the link away. */
  linked(kind: string): Input {
    const links = this.world.links.filter((link) => link.kind === kind && /^%(?!class)/.test(link.to));
    const own = groupsRunBy(this.world, this.actor);
    const near = links.filter(({ from, to }) => from === this.actor || own.includes(to));
    const link = this.pick(near.length > 0 && !this.oneIn(6) ? near : links);
    return link ? { group: bare(link.to), who: [link.from] } : { group: this.ownGroup(), who: this.who() };
  }
}

export type Role = "full administrator" | "creator" | "delegate" | "owner" | "list holder" | "anyone";

/** How often an operation is tried, who mostly tries it, and with what. An `upload` in the input is sent as one. */
export type Recipe = readonly [weight: number, role: Role, input: (dice: Dice) => Input];
