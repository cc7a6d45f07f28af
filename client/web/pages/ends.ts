// The fields in which a form takes the end of a membership.
import type { Time } from "../../../daemon/wire/operations.ts";
import { readEnd } from "../../cli/dates.ts";
import { UsageError } from "../../cli/usage-error.ts";
import type { Content } from "../parts/layout.ts";
import { choice, field } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { spanOf } from "../wording.ts";
import { actsAsDelegate, type OpenGroup } from "./group-frame.ts";

const DAY = 86_400;
const SPANS = [900, 3600, 4 * 3600, 12 * 3600, DAY, 7 * DAY, 30 * DAY];

/** `usual` says what happens if nothing is chosen. */
export function endFields(visit: Visit, { longest }: OpenGroup, usual: string): Content {
  const spans = SPANS.filter((span) => longest === undefined || span < longest);
  const choices = spans.map((span): [string, string] => [`+${span}s`, spanOf(span)]);
  return [
    choice("span", "For how long", [["", usual], ...choices], visit.text("span")),
    (longest === undefined || longest > DAY) &&
      field("until", "Or a last day", { type: "date", value: visit.text("until") }),
  ];
}

/** For someone who adds members. gash has no ends, so a delegate is not asked for one. */
export function memberEndFields(visit: Visit, group: OpenGroup): Content {
  if (actsAsDelegate(group, "i")) return undefined;
  if (group.longest !== undefined) return endFields(visit, group, spanOf(group.longest));
  return field("until", "Last day", { type: "date", value: visit.text("until"), hint: "Leave it empty for no end" });
}

export function chosenEnd(visit: Visit): Time | undefined {
  const [span, day] = [visit.text("span"), visit.text("until")];
  if (span && day) throw new UsageError("give a length or a last day, but not both");
  return span || day ? readEnd(span || day, Date.now()) : undefined;
}

/** Null where the group has no limit. */
export function latestEnd({ longest }: OpenGroup): Time | null {
  return longest === undefined ? null : readEnd(`+${longest}s`, Date.now());
}
