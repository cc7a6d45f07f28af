import type { Kind } from "../../../../policy/gash/model.ts";
import type { Rules } from "../editing.ts";
import { ADMIN } from "./admin.ts";
import { ALIAS } from "./alias.ts";
import { DOMAIN, NETWORK, ROOM, ROUTE, SHELL, TYPE } from "./control.ts";
import { GROUP } from "./group.ts";
import { HOMEMAP } from "./homemap.ts";
import { NETGROUP } from "./netgroup.ts";
import { SYSTEM } from "./system.ts";
import { USER } from "./user.ts";
import { VOLUME } from "./volume.ts";

export const RULES: { readonly [K in Kind]: Rules<K> } = {
  user: USER,
  group: GROUP,
  netgroup: NETGROUP,
  system: SYSTEM,
  alias: ALIAS,
  volume: VOLUME,
  homemap: HOMEMAP,
  admin: ADMIN,
  room: ROOM,
  network: NETWORK,
  type: TYPE,
  shell: SHELL,
  route: ROUTE,
  domain: DOMAIN,
};
