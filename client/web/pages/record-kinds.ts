import { KINDS, type Kind, type Records } from "../../../policy/gash/model.ts";
import { labelOf as wordsFor } from "../../../policy/gash/spelling.ts";
import { shown } from "../../../policy/groups/names.ts";
import { UsageError } from "../../cli/usage-error.ts";
import { groupPath } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";

interface Look<K extends Kind> {
  readonly one: string;
  readonly many: string;
  readonly about: string;
  readonly columns: readonly (keyof Records[K] & string)[];
}

export const LOOKS: { readonly [K in Kind]: Look<K> } = {
  user: {
    one: "user",
    many: "Users",
    about: "Accounts, with their mail and homes",
    columns: ["fullName", "uid", "group", "volume"],
  },
  group: {
    one: "group",
    many: "Groups",
    about: "Those that you look after",
    columns: ["gid", "description", "members"],
  },
  netgroup: { one: "netgroup", many: "Netgroups", about: "Sets of users or systems", columns: ["type", "members"] },
  system: {
    one: "system",
    many: "Systems",
    about: "Hosts and their addresses",
    columns: ["interfaces", "room", "managers"],
  },
  alias: { one: "alias", many: "Aliases", about: "Mail names and lists", columns: ["type", "aliases", "targets"] },
  volume: { one: "volume", many: "Volumes", about: "File systems by name", columns: ["locations", "options"] },
  homemap: {
    one: "home map",
    many: "Home maps",
    about: "Whose home is on which volume",
    columns: ["homes", "includes"],
  },
  admin: {
    one: "delegate",
    many: "Delegates",
    about: "Who may change what",
    columns: ["code", "commands", "uids", "gids"],
  },
  room: { one: "room", many: "Rooms", about: "And the networks that reach them", columns: ["networks"] },
  network: { one: "network", many: "Networks", about: "Where addresses come from", columns: ["description"] },
  type: {
    one: "system type",
    many: "System types",
    about: "And their host numbers",
    columns: ["first", "last", "dialIn"],
  },
  shell: { one: "shell", many: "Shells", about: "The ones on offer", columns: [] },
  route: { one: "mail route", many: "Mail routes", about: "Who is told of each event", columns: ["targets"] },
  domain: { one: "domain", many: "Domain", about: "Its name and name servers", columns: ["nameServers", "hostmaster"] },
};

export function kindOf(visit: Visit): Kind {
  const kind = KINDS.find((one) => one === visit.param("kind"));
  if (!kind) throw new UsageError(`there is no kind ${shown(visit.param("kind"))}`);
  return kind;
}

export function mayChange({ me }: Visit, kind: Kind): boolean {
  return me.isSupergash || me.admin?.commands.some((set) => set === kind) === true;
}

/** A group has one page, whoever looks after it. */
export function pageOf(visit: Visit, kind: Kind, name: string): string {
  return kind === "group" ? visit.link(groupPath(name)) : visit.link(`/site/${kind}/modify`, { name });
}

export function sectionOf(kind: Kind): string {
  return kind === "group" ? "Groups" : "Records";
}

/** `Full name` for `fullName`. */
export function labelOf(key: string): string {
  const words = wordsFor(key);
  return /^[ug]ids?$/.test(key) ? key : key === "os" ? "OS" : words.charAt(0).toUpperCase() + words.slice(1);
}
