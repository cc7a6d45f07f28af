import type { Refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { type Flag, type Flags, misuse, readFlags, spelled } from "./flags.ts";

const ASKING: readonly Flag[] = ["askpass", "non-interactive", "prompt", "stdin", "reset-timestamp", "user", "group"];
const RUNNING: readonly Flag[] = [...ASKING, "background", "set-home"];

/** What a call can be for, with the other flags that go with it. The first that is given counts. */
const MODES = new Map([
  ["help", []],
  ["version", ASKING],
  ["remove-timestamp", []],
  ["validate", ASKING],
  ["list", [...ASKING, "other-user", "edit"]],
  ["edit", ASKING],
  ["login", RUNNING],
  ["shell", [...RUNNING, "preserve-env"]],
] as const);

export interface Invocation extends Flags {
  readonly mode: Parameters<typeof MODES.get>[0] | "reset-timestamp" | "run";
}

/** What a command line asks for, if its flags go together. */
export function readInvocation(name: string, words: readonly Bytes[]): Invocation | Refusal {
  const read = readFlags(words);
  if (read.kind === "refused") return read;
  const flags = asEditing(name, read);
  const { given, preserved, settings, operands } = flags;
  const isForgetting = given.has("reset-timestamp") && operands.length === 0;
  const [mode, others]: [Invocation["mode"], readonly Flag[]] =
    [...MODES].find(([flag]) => given.has(flag)) ??
    (isForgetting ? ["reset-timestamp", ASKING] : ["run", [...RUNNING, "preserve-env"]]);

  const stray = [...given.keys()].find((flag) => flag !== mode && !others.includes(flag));
  if (stray) return misuse(`${spelled(stray)} ${mode === "run" ? "needs -l" : `does not go with ${spelled(mode)}`}`);
  if (given.has("askpass") && given.has("stdin")) return misuse("-A does not go with -S");
  if (mode === "run") return operands.length > 0 ? { ...flags, mode } : misuse("name a command");
  if (mode === "login" || mode === "shell") return { ...flags, mode };
  if (preserved.length + settings.length > 0) return misuse(`variables do not go with ${spelled(mode)}`);
  if (given.has("edit") && operands.length === 0) return misuse("name a file to edit");
  if (mode === "help" && operands.length > 0) return misuse("-h with a host is not supported");
  if (mode !== "edit" && mode !== "list" && operands.length > 0) return misuse(`${spelled(mode)} takes no command`);
  return { ...flags, mode };
}

/** `sudoedit FILE` and `sudo sudoedit FILE` both mean `sudo -e FILE`. */
function asEditing(name: string, flags: Flags): Flags {
  const { given, operands } = flags;
  const hasAny = (...some: Flag[]): boolean => some.some((flag) => given.has(flag));
  const withEdit = (): Flags["given"] => new Map(given).set("edit", undefined);
  if (name === "sudoedit") return hasAny("help", "version") ? flags : { ...flags, given: withEdit() };
  if (operands[0] !== "sudoedit" || hasAny("edit", "login", "shell")) return flags;
  return { ...flags, given: withEdit(), operands: operands.slice(1) };
}
