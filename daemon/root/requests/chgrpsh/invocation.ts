import { type Refusal, wrongUsage } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { closest } from "../../../../policy/text/suggest.ts";

export interface Invocation {
  readonly kind: "invocation";
  readonly add: Bytes[];
  readonly remove: Bytes[];
  readonly paths: Bytes[];
  primary: Bytes | undefined;
  readonly flags: Set<string>;
  command: readonly Bytes[];
}

const FLAGS = ["--quiet", "--strict", "--list", "--json"];
const WITH_VALUE = ["--for", "--primary"];
const MOST_CHANGES = 2000;

/** Options are long only, since `-x` is a group. The command starts at the first other word, or after `--`. */
export function readInvocation(words: readonly Bytes[]): Invocation | Refusal {
  const call: Invocation = {
    kind: "invocation",
    add: [],
    remove: [],
    paths: [],
    primary: undefined,
    flags: new Set(),
    command: [],
  };
  for (let at = 0, word = words[0]; word !== undefined; word = words[++at]) {
    if (word === "--" || !/^[-+]/.test(word)) {
      call.command = words.slice(word === "--" ? at + 1 : at);
      break;
    }
    const [option = ""] = word.split("=", 1);
    if (FLAGS.includes(word)) call.flags.add(word);
    else if (WITH_VALUE.includes(option)) {
      const value = option === word ? words[++at] : (word.slice(option.length + 1) as Bytes);
      if (!value) return wrongUsage(`${option} needs a ${option === "--for" ? "path" : "group"}; see chgrpsh --help`);
      if (option === "--for") call.paths.push(value);
      else call.primary = value;
    } else if (word.startsWith("--")) {
      const near = closest(option.slice(0, 64), [...FLAGS, ...WITH_VALUE]);
      return wrongUsage(`unknown option ${excerpt(word)}; ${near ? `did you mean ${near}?` : "see chgrpsh --help"}`);
    } else {
      const names = word.slice(1).split(",", MOST_CHANGES + 1) as Bytes[];
      if (names.includes("" as Bytes)) return wrongUsage(`write a group's name right after the ${word[0]}`);
      (word[0] === "+" ? call.add : call.remove).push(...names);
    }
    if (call.add.length + call.remove.length + call.paths.length > MOST_CHANGES)
      return wrongUsage(`name at most ${MOST_CHANGES} groups`);
  }

  const asksForChange =
    call.add.length + call.remove.length + call.paths.length + call.command.length > 0 || call.primary;
  if (call.flags.has("--list") && asksForChange) return wrongUsage("--list takes no groups and no command");
  if (call.flags.has("--json") && !call.flags.has("--list")) return wrongUsage("--json goes with --list");
  return call;
}
