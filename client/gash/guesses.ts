// The words that people try first, and gash's own for them.
import { KINDS, type Kind } from "../../policy/gash/model.ts";

const VERBS = {
  create: "create add new make mk",
  modify: "modify mod edit change set update rename move mv passwd password reactivate activate enable unlock transfer",
  inactivate: "inactivate delete del remove rm destroy disable deactivate lock",
  list: "list ls show get view info find search",
};
const OTHER_NOUNS: Readonly<Partial<Record<Kind, string>>> = {
  user: "account accounts person people",
  system: "host hosts machine machines computer computers",
  alias: "aliases mail",
  admin: "delegate delegates administrator administrators",
  homemap: "map maps home homes",
};
const WITH_OPTION = {
  "--rename NEW": "rename move mv",
  "--transfer DELEGATE": "transfer",
  "--password": "passwd password",
  "--reactivate": "reactivate activate enable unlock",
};
const OPTIONS = {
  interfaces: "mac ether ethernet hwaddr ip address addr network",
  fullName: "name gecos comment realname",
  volume: "home home-dir homedir",
  description: "comment",
  targets: "members to",
  members: "users user hosts systems who",
  managers: "owner owners",
  email: "mail forward",
  rename: "name new-name newname",
  yes: "force f y",
  dryRun: "n",
};

function keysFor(table: Readonly<Record<string, string>>, word: string): string[] {
  return Object.keys(table).filter((key) => table[key]?.split(" ").includes(word));
}

function kindOf(word: string): Kind | undefined {
  return KINDS.find((kind) => [kind, `${kind}s`, ...(OTHER_NOUNS[kind]?.split(" ") ?? [])].includes(word));
}

/** For `user add`, `show hosts`, `useradd` and the like. */
export function commandMeant([first = "", second = ""]: readonly string[]): string | undefined {
  if (["history", "log"].includes(first)) return "grpadmin history";
  const glued = /^(user|group)(add|del|mod)$|^(add|del)(user|group)$/.exec(first)?.slice(1).filter(Boolean);
  const words = glued ?? [first.toLowerCase(), second.toLowerCase()];
  const kind = words.map(kindOf).find(Boolean);
  const [verb] = words.flatMap((word) => keysFor(VERBS, word));
  const [option] = words.flatMap((word) => keysFor(WITH_OPTION, word));
  if (!verb) return kind && kind !== first && kindOf(first) ? `${kind} list` : undefined;
  return `${kind ?? "KIND"} ${verb}${option ? ` NAME ${option}` : ""}`;
}

/** The keys of the parameters that an unknown option may stand for. */
export function optionsMeant(word: string): string[] {
  const [, action = "", rest = word] = /^(add|remove)-(.+)/.exec(word) ?? [];
  return keysFor(OPTIONS, rest).flatMap((key) => {
    const edit = (how: string): string => how + key.replace(/^./, (first) => first.toUpperCase());
    // Setting a list would replace all that is in it.
    return action ? edit(action) : [edit("add"), key];
  });
}
