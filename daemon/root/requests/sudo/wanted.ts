import { posix } from "node:path";
import { variableIn } from "../../../../policy/op/environment.ts";
import type { Wishes } from "../../../../policy/op/wishes.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import type { Account } from "../../host/accounts/users.ts";
import { shellArguments } from "../op/any-command.ts";
import { chosenUser } from "../op/choice.ts";
import type { Invocation } from "./invocation.ts";

/** The command that a call asks for, and how it is to run. */
export interface Wanted {
  readonly kind: "command" | "edit";
  /** The program is a bare name or an absolute path. For an edit it is EDIT. */
  readonly argv: readonly Bytes[];
  /** As they were typed, for ANY. */
  readonly words: readonly Bytes[];
  readonly wishes: Wishes;
  readonly env: readonly Bytes[];
}

export const BY_ROOTS_UID = "#0" as Bytes;
const PLAIN_SHELL = "/bin/sh" as Bytes;

export async function wantedBy(
  accounts: Accounts,
  { mode, given, preserved, settings, operands }: Invocation,
  { user, folder, env }: { readonly user: Account; readonly folder: Bytes | undefined; readonly env: readonly Bytes[] },
): Promise<Wanted | Refusal> {
  const wishes: Wishes = {
    user: given.get("user") ?? (given.has("group") ? user.name : undefined),
    group: given.get("group"),
    preserve: given.has("preserve-env") ? "all" : preserved.length > 0 ? preserved : undefined,
    set: settings.length > 0 ? settings : undefined,
    login: mode === "login" || undefined,
  };
  const how = { wishes, env: given.has("set-home") ? env.filter((variable) => !variable.startsWith("HOME=")) : env };
  const lost = refusal("your working folder has no name; give a full path");

  if (given.has("edit")) {
    if (!folder && operands.some((path) => !path.startsWith("/"))) return lost;
    const argv = ["EDIT", ...operands.map((path) => posix.resolve(folder ?? "/", path))] as Bytes[];
    return { ...how, kind: "edit", argv, words: argv };
  }
  if (mode === "login") {
    const target = await chosenUser(accounts, wishes.user ?? BY_ROOTS_UID);
    return { ...how, kind: "command", argv: throughShell(target?.shell, operands), words: operands };
  }
  const words = mode === "shell" ? throughShell(variableIn(env, "SHELL") || user.shell, operands) : operands;
  const [program = "" as Bytes, ...args] = words;
  if (program === "" || program.endsWith("/")) return refusal(`${excerpt(program)}: command not found`);
  if (!program.includes("/") || program.startsWith("/")) return { ...how, kind: "command", argv: words, words };
  // A `..` stays, since what it means depends on links.
  const path = `${folder?.replace(/\/$/, "")}/${program.replace(/^(?:\.\/+)+/, "")}` as Bytes;
  return folder ? { ...how, kind: "command", argv: [path, ...args], words } : lost;
}

function throughShell(shell: Bytes | undefined, words: readonly Bytes[]): Bytes[] {
  return [shell || PLAIN_SHELL, ...shellArguments(words)];
}
