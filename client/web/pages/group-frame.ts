import { html } from "hono/html";
import type { GroupInfo } from "../../../daemon/wire/operations.ts";
import { type Content, type Page, show } from "../parts/layout.ts";
import { groupPath, tag, unlessRefused } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";

export interface OpenGroup extends GroupInfo {
  /** Only decides which controls are shown. The directory decides what is allowed. */
  may(right: "i" | "d" | "w" | "a"): boolean;
}

export async function openGroup({ ask, me }: Visit, name: string): Promise<OpenGroup> {
  const [[group], access] = await Promise.all([
    ask("showgrps", { groups: [name] }),
    ask("access", { object: `%${name}` }).catch(unlessRefused),
  ]);
  if (!group) throw new Error("the directory listed no group");
  return { ...group, may: (right) => me.isSupergash || access?.rights.includes(right) === true };
}

export function showGroup(
  visit: Visit,
  group: OpenGroup,
  tab: string,
  content: Content,
  page: Partial<Page> = {},
): Promise<Response> {
  const { name, gid, scope, mandatory } = group;
  const tabs = [
    ["Members", ""],
    ["Owners", "/owners"],
    ["Nesting", "/nesting"],
    ["History", "/history"],
    ...(visit.me.isSupergash ? [["What it opens", "/entries"]] : []),
    ...(group.may("a") ? [["Settings", "/settings"]] : []),
  ];
  const lead = [
    gid === null ? "Built in" : `gid ${gid}`,
    scope !== "global" && tag(scope),
    mandatory && tag("mandatory"),
  ];
  const links = tabs.map(
    ([label, path]) =>
      html`<a href="${visit.link(groupPath(name, path))}" aria-current="${label === tab ? "page" : "false"}">${label}</a>`,
  );
  return show(visit, { title: name, section: "Groups", lead, ...page }, [
    html`<nav class="tabs" aria-label="This group">${links}</nav>`,
    content,
  ]);
}
