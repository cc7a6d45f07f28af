import { html } from "hono/html";
import type { Visit } from "../visit.ts";
import type { Html } from "./layout.ts";
import { groupPath } from "./widgets.ts";

export interface Nesting {
  readonly name: string;
  readonly parents: readonly string[];
  readonly children: readonly string[];
  readonly excluded: readonly string[];
  readonly people: number;
}

interface Box {
  readonly label: string;
  readonly look: string;
  readonly group?: string;
}

const [HEIGHT, GAP, STEP, LETTER] = [36, 44, 48, 9];
const SCALE = 1.2;
const MOST_SHOWN = 12;
const LONGEST_LABEL = 20;

/** Three columns: what is inside the group, the group, and what it is inside. */
export function nestingPicture(visit: Visit, { name, parents, children, excluded, people }: Nesting): Html {
  const boxes = (names: readonly string[], look: string, prefix = ""): Box[] => [
    ...names.slice(0, MOST_SHOWN).map((group) => ({ label: prefix + group.replace(/^%/, ""), look, group })),
    ...(names.length > MOST_SHOWN ? [{ label: `${names.length - MOST_SHOWN} more`, look: "people" }] : []),
  ];
  const inside = [
    ...boxes(children, "group"),
    ...boxes(excluded, "excluded", "not "),
    { label: `${people.toLocaleString("en")} ${people === 1 ? "person" : "people"}`, look: "people" },
  ];
  const columns: Box[][] = [inside, [{ label: name, look: "self" }], boxes(parents, "group")];
  const height = STEP * Math.max(inside.length, columns[2]?.length ?? 0);
  // No wider than the names need, so that they can still be read on a phone.
  const longest = Math.max(...columns.flat().map(({ label }) => label.length));
  const width = LETTER * (Math.min(longest, LONGEST_LABEL) + 2);
  const across = parents.length > 0 ? 3 * width + 2 * GAP + 2 : 2 * width + GAP + 2;
  const shapes = columns.flatMap((column, at) =>
    column.map(({ label, look, group }, row) => {
      const [x, y] = [1 + at * (width + GAP), height / 2 + STEP * (row - (column.length - 1) / 2)];
      const [from, fromY, toY] = at === 0 ? [x + width, y, height / 2] : [x - GAP, height / 2, y];
      const line =
        at !== 1 &&
        html`<path class="edge ${look}" marker-end="url(#arrow)" d="M${from} ${fromY} C${from + GAP / 2} ${fromY} ${from + GAP / 3} ${toY} ${from + GAP - 3} ${toY}"/>`;
      const text = label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label;
      const box = html`<g class="${look}"><title>${label}</title><rect x="${x}" y="${y - HEIGHT / 2}" width="${width}" height="${HEIGHT}" rx="8"/><text x="${x + width / 2}" y="${y + 5}">${text}</text></g>`;
      return [
        line,
        group ? html`<a href="${visit.link(groupPath(group, "/nesting"))}" aria-label="${label}">${box}</a>` : box,
      ];
    }),
  );
  return html`<svg class="nesting" width="${Math.round(SCALE * across)}" viewBox="0 0 ${across} ${height}" role="group" aria-label="The nesting of ${name}">
    <defs><marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z"/></marker></defs>${shapes}</svg>`;
}
