// How each kind appears on the command line.
import type { Kind, Records } from "../../policy/gash/model.ts";

interface Presentation<K extends Kind> {
  readonly one: string;
  readonly many: string;
  /** The end of its short names: `ua` gives cua, mua, iua and lua. */
  readonly short?: string;
  /** Of a list, after the name. */
  readonly columns: readonly (keyof Records[K] & string)[];
}

// biome-ignore format: one line a kind
export const PRESENTATION: { readonly [K in Kind]: Presentation<K> } = {
  user: { one: "a user", many: "users", short: "ua", columns: ["uid", "group", "fullName", "volume", "removal"] },
  group: { one: "a group", many: "groups", short: "gr", columns: ["gid", "description", "removal", "members"] },
  netgroup: { one: "a netgroup", many: "netgroups", short: "ng", columns: ["type", "removal", "members"] },
  system: { one: "a system", many: "systems", short: "sy", columns: ["room", "type", "managers", "interfaces"] },
  alias: { one: "a mail alias", many: "mail aliases", short: "al", columns: ["type", "aliases", "targets"] },
  volume: { one: "a volume", many: "volumes", short: "vm", columns: ["options", "locations"] },
  homemap: { one: "a home map", many: "home maps", short: "hm", columns: ["includes", "homes"] },
  admin: { one: "a delegate", many: "delegates", short: "ad", columns: ["code", "uids", "gids", "commands"] },
  room: { one: "a room", many: "rooms", columns: ["networks"] },
  network: { one: "a network", many: "networks", columns: ["description"] },
  type: { one: "a system type", many: "system types", columns: ["first", "last", "dialIn"] },
  shell: { one: "a login shell", many: "login shells", columns: [] },
  route: { one: "the mail route of an event", many: "mail routes", columns: ["targets"] },
  domain: { one: "the site's domain", many: "the site's domain", columns: ["nameServers", "hostmaster", "nisDomain"] },
};

/** Those that stay for a time after they are inactivated. */
export function isRetirable(kind: Kind): boolean {
  return kind === "user" || kind === "group" || kind === "netgroup";
}
