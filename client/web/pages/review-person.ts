// All that one person has.
import { html } from "hono/html";
import type { Holding, Step } from "../../../daemon/wire/operations.ts";
import { type Content, show } from "../parts/layout.ts";
import { card, ending, groupLink, table, tag, when } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { entryTable } from "./review-parts.ts";

/** What stands before the name, and whether that is a group's. */
const WORDING: Partial<Record<Holding["kind"], readonly [words: string, isGroup?: true]>> = {
  owner: ["Owns ", true],
  eligible: ["Is eligible for ", true],
  excluded: ["Is excluded from ", true],
  creator: ["May create groups that start with "],
  delegate: ["Is a delegate with the code "],
  right: ["Has rights on "],
  denial: ["Is denied rights on "],
};

export async function person(visit: Visit): Promise<Response> {
  const { user, fullName, active, host, groups, holdings, entries } = await visit.ask("showperson", {
    user: visit.param("user"),
  });
  const memberships = groups.map(({ name, scope, until, path }) => [
    [groupLink(visit, name), scope !== "global" && tag(scope)],
    reason(visit, path),
    ending(until),
  ]);
  const none = entries ? "The policy of this host gives them nothing to run." : "They have no account on this host.";
  const lead = [
    fullName && `${fullName} · `,
    html`<a href="${visit.link("/review/history", { user })}">Their history</a>`,
    !active && tag("inactive", "bad"),
  ];
  return show(visit, { title: user, section: "Review", lead }, [
    card("Groups", table(["Group", "Why", "Until"], memberships, "They are in none of the directory's groups.")),
    card(
      "What they own, and other rights",
      table(
        ["What", "Terms", "The group opens"],
        holdings.map((one) => holdingRow(visit, one)),
        "They own no group, and have no other right.",
      ),
    ),
    card(`What they may run on ${host}`, entryTable(entries ?? [], none)),
  ]);
}

function reason(visit: Visit, path: readonly Step[]): Content {
  const [first] = path;
  const inner = path.slice(0, -1).map((step, at) => [at > 0 && ", which is in ", groupLink(visit, step.group)]);
  if (inner.length > 0) return ["In ", inner];
  return first?.by ? ["Added by ", first.by, first.time && [" on ", when(first.time)]] : "A direct member";
}

function holdingRow(visit: Visit, { kind, name, through, terms, opens }: Holding): Content[] {
  const [words, isGroup] = WORDING[kind] ?? [`${kind} `];
  const way = through.map((group) => [", as a member of ", groupLink(visit, group)]);
  return [[words, isGroup ? groupLink(visit, name) : name, way], terms, opens.join(", ")];
}
