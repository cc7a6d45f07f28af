import { type Refusal, wrongUsage } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { closest } from "../../../../policy/text/suggest.ts";

const OPTIONS = {
  new: [],
  id: ["--json"],
  list: ["--json"],
  login: ["--kerberos", "--unsafe", "--force", "-S", "-e"],
  tokens: ["--json", "--all"],
  logout: [],
} satisfies Record<string, string[]>;

export interface Invocation {
  readonly kind: keyof typeof OPTIONS;
  readonly flags: ReadonlySet<string>;
  readonly user?: Bytes;
  /** Present when there is something to run in a new PAG; empty for the user's shell. */
  readonly command?: readonly Bytes[];
}

export function readInvocation([name, ...words]: readonly Bytes[]): Invocation | Refusal {
  if (name === undefined || !Object.hasOwn(OPTIONS, name)) {
    const near = closest(name?.slice(0, 64) ?? "", Object.keys(OPTIONS));
    return wrongUsage(
      `${name ? `there is no command ${excerpt(name)}` : "name a command"}; ${near ? `did you mean ${near}?` : "see pag --help"}`,
    );
  }
  const kind = name as Invocation["kind"];
  const flags = new Set<string>();
  if (kind === "new" && words[0] === "--") return { kind, flags, command: words.slice(1) };
  if (kind === "new" && !words[0]?.startsWith("-")) return { kind, flags, command: words };

  let user: Bytes | undefined;
  for (const [index, word] of words.entries()) {
    if (kind === "login" && word === "-e") return { kind, flags, user, command: words.slice(index + 1) };
    if ((OPTIONS[kind] as readonly string[]).includes(word)) flags.add(word);
    else if ((kind === "login" || kind === "logout") && user === undefined && !word.startsWith("-")) user = word;
    else return wrongUsage(`pag ${kind} does not take ${excerpt(word)}; see pag --help`);
  }
  return { kind, flags, user };
}
