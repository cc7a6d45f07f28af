import type { Bytes } from "../../../policy/text/bytes.ts";
import { printable } from "../../../policy/text/printable.ts";
import { counted } from "../output.ts";
import type { Note, Statement } from "./read/syntax.ts";
import { commandName } from "./weigh/commands.ts";
import type { Host } from "./weigh/host.ts";
import { type Grant, grantsOf } from "./weigh/narrow.ts";
import { rulesOf, type SudoRule } from "./weigh/rules.ts";
import { type Entry, merged } from "./write/merge.ts";
import { optionsOf } from "./write/options.ts";
import { policyText } from "./write/print.ts";
import { gathered, type Remark } from "./write/remarks.ts";
import { isNarrowed, shapeOf } from "./write/shape.ts";

const ONLY_BY_NAME = "callers must give opd-sudo their own name with -u, since a call without it asks for root";
const ONLY_LISTED_GROUPS = "-g takes only the listed groups, and no other group of the caller's";

export interface Conversion {
  readonly policy: string;
  /** Lines that are safe to print. */
  readonly report: readonly string[];
}

/** `earlier` is what reading the files had to say. `warnings` are safe to print, and must not be missed. */
export function convert(
  statements: readonly Statement[],
  host: Host,
  earlier: readonly Note[] = [],
  warnings: readonly string[] = [],
): Conversion {
  const found = [...earlier];
  const remarks: Remark[] = [];
  const sayOf = (rule: SudoRule) => (kind: Note["kind"], text: string) => {
    remarks.push({ source: rule.source, kind, text, command: commandName(rule.command) });
  };
  const entryOf = (grant: Grant): Entry[] => {
    const say = sayOf(grant);
    const [shape, options] = [shapeOf(grant.command), optionsOf(grant, host)];
    if (shape.kind === "refused") say("left out", shape.reason);
    else if (options.kind === "refused") say("left out", options.reason);
    else {
      if (isNarrowed(grant.command)) say("narrowed", 'a * covers one argument, and no ".."');
      if (grant.targets.isSelf)
        say("narrowed", grant.targets.groups.listed.length > 0 ? ONLY_LISTED_GROUPS : ONLY_BY_NAME);
      if (options.dropped.length > 0) say("narrowed", `${options.dropped.join(", ")} cannot be named in a policy here`);
      return [{ grants: [grant], shape, options }];
    }
    return [];
  };
  const { rules, defaults, hostName } = rulesOf(statements, host, found);
  const single = grantsOf(rules, defaults, host, sayOf).flatMap(entryOf);
  const withAny = new Set(single.flatMap(({ shape, grants }) => (shape.program === "ANY" ? grants[0].source : [])));
  // Whoever wrote `ALL, !su` would not expect the right to edit every file to be all that is left.
  const isStranded = ({ grants: [grant] }: Entry): boolean => {
    if (grant.command.path !== "ALL" || withAny.has(grant.source)) return false;
    sayOf(grant)("left out", "it goes with ALL");
    return true;
  };
  const entries = merged(
    single.filter((entry) => !isStranded(entry)),
    host,
  );

  for (const note of gathered(remarks, rules)) found.push(note);
  const sources = [...new Set([...statements, ...found].map(({ source }) => source))];
  const order = new Map(sources.map((source, index) => [source, index]));
  const sorted = found.toSorted((a, b) => (order.get(a.source) ?? 0) - (order.get(b.source) ?? 0));
  const notes = new Map(sorted.map((note) => [reportLine(note), note]));
  const count = (wanted: Note["kind"]): number => [...notes.values()].filter(({ kind }) => kind === wanted).length;
  const summary = `${counted(entries.length, "entry", "entries")}; ${count("narrowed")} narrowed, ${count("left out")} left out`;
  const heading = `Converted from sudoers by opd import-sudoers, for the host ${printable(hostName as Bytes)}.`;
  const loud = warnings.map((warning) => `WARNING: ${warning}`);
  return {
    policy: policyText([...loud, heading], sources, entries, [...notes.values()]),
    report: [...notes.keys(), ...loud, summary],
  };
}

function reportLine({ source: { place }, kind, text }: Note): string {
  return `${place.file}:${place.line}: ${kind}: ${printable(text as Bytes)}`;
}
