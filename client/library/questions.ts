import { askStatus, type CallOptions, call, OpdError } from "../../daemon/wire/call.ts";
import type { Status } from "../../daemon/wire/protocol.ts";
import { type Choices, optionsFor } from "./choices.ts";
import { checkedWords, runOp } from "./run.ts";

type Where = Pick<CallOptions, "socket">;

export interface Allowance {
  readonly allowed: boolean;
  /** Why not, in the words that `op` would use. */
  readonly reason?: string;
  /** Present when it is allowed only once a password is given. */
  readonly needsPassword?: true;
}

export interface ListedArgument {
  /** As the policy wrote them. With none, the argument may be anything. */
  readonly patterns: readonly string[];
  /** The text of those patterns that spell out a single string. */
  readonly choices: readonly string[];
}

export interface ListedMnemonic {
  readonly mnemonic: string;
  readonly usage: string;
  readonly help: string | null;
  readonly arguments: readonly ListedArgument[];
  /** What each further argument may be, or null if there can be none. */
  readonly rest: ListedArgument | null;
  /** Present for an entry that runs any command, or that edits files. */
  readonly program?: "ANY" | "EDIT";
  /** The elements of `as=` and `asgroups=`, where the entry has them. */
  readonly as?: readonly string[];
  readonly asgroups?: readonly string[];
  readonly setenv?: true;
}

/** Whether the policy would let this process run it now. Nothing is run. */
export async function isAllowed(
  mnemonic: string,
  args: readonly string[] = [],
  options: Where & Choices = {},
): Promise<Allowance> {
  const encoded = (words: readonly string[]): Buffer[] => words.map((word) => Buffer.from(word));
  const request = {
    kind: "allowed",
    args: encoded(checkedWords(mnemonic, args)),
    options: encoded(optionsFor(options)),
  };
  return (await call(request, options)) as Allowance;
}

/** What this process may run. */
export async function list(options: Where = {}): Promise<readonly ListedMnemonic[]> {
  const listing = await runOp(["-l", "--json"], options);
  if (listing.status === 0) return JSON.parse(listing.stdout.toString()) as ListedMnemonic[];
  // op's exit status does not tell a refusal from a daemon that is away; this throws for the latter.
  await status(options);
  throw new OpdError("refused", listing.stderr.toString().trim().replace(/^op: /, ""));
}

export async function status(options: Where = {}): Promise<Status> {
  return askStatus(options);
}
