import { html } from "hono/html";
import type { GroupState } from "../../../daemon/wire/operations.ts";
import { mayEditGroup } from "../../../policy/gash/privileges.ts";
import { type Content, type Page, show } from "../parts/layout.ts";
import { groupPath, tag, unlessRefused } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { spanOf } from "../wording.ts";
import { mayChange } from "./record-kinds.ts";

type Right = "i" | "d" | "w" | "a";

/** The rights here only decide which controls are shown, and which operation is tried. The directory decides what is allowed. */
export interface OpenGroup extends GroupState {
  /** As an owner, or by an access list. */
  may(right: Right): boolean;
  /** Whether the visitor may edit its record in gash, as its delegate or a full administrator. */
  readonly isEditable: boolean;
}

export async function openGroup(visit: Visit, name: string): Promise<OpenGroup> {
  const { ask, me } = visit;
  const [group, access] = await Promise.all([
    ask("showgroup", { group: name }),
    ask("access", { object: `%${name}` }).catch(unlessRefused),
  ]);
  const isTheirs = me.isSupergash || (me.admin !== null && mayEditGroup(me.admin, group));
  return {
    ...group,
    may: (right) => me.isSupergash || access?.rights.includes(right) === true,
    isEditable: group.gid !== null && mayChange(visit, "group") && isTheirs,
  };
}

/** A delegate who lacks the right changes the group through its record. */
export function actsAsDelegate(group: OpenGroup, right: Right): boolean {
  return group.isEditable && !group.may(right);
}

export function showGroup(
  visit: Visit,
  group: OpenGroup,
  tab: string,
  content: Content,
  page: Partial<Page> = {},
): Promise<Response> {
  const { name, gid, scope, mandatory, description, active, longest } = group;
  const tabs = [
    ["Members", ""],
    ["Everyone", "/everyone"],
    ["Owners", "/owners"],
    ["Nesting", "/nesting"],
    ["History", "/history"],
    ...(visit.me.isSupergash ? [["What it opens", "/entries"]] : []),
    ...(group.isEditable ? [["Details", "/details"]] : []),
    ...(group.may("a") || group.may("i") ? [["Settings", "/settings"]] : []),
  ];
  const lead = [
    description && html`<span class="below">${description}</span>`,
    gid === null ? "Built in" : `gid ${gid}`,
    !active && tag("inactive", "bad"),
    scope !== "global" && tag(scope),
    mandatory && tag("mandatory"),
    longest !== undefined && tag(`for ${spanOf(longest)} at most`),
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
