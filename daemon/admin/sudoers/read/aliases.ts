import {
  type Alias,
  type Command,
  type List,
  type Member,
  type Name,
  type NameAlias,
  type Note,
  type Source,
  type Statement,
  UnreadableSudoers,
} from "./syntax.ts";

const MOST_MEMBERS = 100_000;
const DEEPEST_ALIAS = 100;

/** Writes aliases out. The last match still decides, so a negated alias is its members, each negated. */
export class Aliases {
  private readonly ofNames = new Map<string, List<Name>>();
  private readonly ofCommands = new Map<string, List<Command>>();

  constructor(
    statements: readonly Statement[],
    private readonly notes: Note[],
  ) {
    for (const statement of statements) {
      if (!("list" in statement)) continue;
      const key = `${statement.kind} ${statement.name}`;
      if (this.ofNames.has(key) || this.ofCommands.has(key)) {
        throw new UnreadableSudoers(statement.source.place, `${key} is already defined`, "rename one of them");
      }
      if (statement.kind === "Cmnd_Alias") this.ofCommands.set(key, statement.list);
      else this.ofNames.set(key, statement.list);
    }
  }

  /** An alias that is not defined is a plain name. */
  names(kind: NameAlias, list: List<Name>, source: Source): Member<Name>[] {
    return expand(list, source, (name) => this.ofNames.get(`${kind} ${name}`) ?? [plain(name)]);
  }

  commands(list: List<Command>, source: Source): Member<Command>[] {
    return expand(list, source, (name) => {
      const members = this.ofCommands.get(`Cmnd_Alias ${name}`);
      if (!members) this.notes.push({ source, kind: "left out", text: `${name}: no Cmnd_Alias has this name` });
      return members ?? [];
    });
  }
}

function plain(name: string): Member<Name> {
  return { item: { kind: "name", name }, isNegated: false };
}

function isAlias(item: Name | Command | Alias): item is Alias {
  return item.kind === "alias";
}

function expand<Item extends Name | Command>(
  whole: List<Item>,
  { place }: Source,
  membersOf: (alias: string) => List<Item>,
): Member<Item>[] {
  const members: Member<Item>[] = [];
  let steps = 0;
  const visit = (list: List<Item>, isInverted: boolean, depth: number): void => {
    for (const { item, isNegated } of list) {
      if (++steps > MOST_MEMBERS || depth > DEEPEST_ALIAS) {
        throw new UnreadableSudoers(place, "an alias here contains itself, or is far too large", "simplify it");
      }
      if (isAlias(item)) visit(membersOf(item.name), isNegated !== isInverted, depth + 1);
      else members.push({ item, isNegated: isNegated !== isInverted });
    }
  };
  visit(whole, false, 0);
  return members;
}
