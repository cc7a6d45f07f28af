// The whole history, searched by person, group and date.
import { html } from "hono/html";
import type { HistoryEntry } from "../../../daemon/wire/operations.ts";
import { readEnd, readStart } from "../../cli/dates.ts";
import { UsageError } from "../../cli/usage-error.ts";
import { problem } from "../parts/layout.ts";
import { card, field, isRefusal, table, when } from "../parts/widgets.ts";
import { shortened, type Visit } from "../visit.ts";
import { inOwnWords } from "../wording.ts";
import { requireReviewer, showReview } from "./review-parts.ts";

const PAGE_SIZE = 50;

export async function wholeHistory(visit: Visit): Promise<Response> {
  requireReviewer(visit);
  const typed = {
    user: visit.text("user"),
    group: visit.text("group"),
    from: visit.text("from"),
    to: visit.text("to"),
  };
  const search = card(
    "Search",
    html`<form method="get" action="${visit.link("/review/history")}" class="fields" role="search" aria-label="History">
      ${field("user", "Person", { value: typed.user, hint: "The user who made a change, or whom it names" })}
      ${field("group", "Group", { value: typed.group, hint: "It may have been renamed or deleted" })}
      ${field("from", "First day", { value: typed.from, type: "date" })}
      ${field("to", "Last day", { value: typed.to, type: "date" })}
      <div class="buttons"><button>Search</button></div></form>`,
  );
  let changes: readonly HistoryEntry[];
  try {
    changes = await visit.ask("history", {
      user: typed.user || undefined,
      group: typed.group || undefined,
      since: typed.from ? readStart(day(typed.from), Date.now()) : undefined,
      until: typed.to ? readEnd(day(typed.to), Date.now()) : undefined,
      below: Number.parseInt(visit.text("below"), 10) || undefined,
      limit: PAGE_SIZE + 1,
    });
  } catch (error) {
    if (!isRefusal(error) && !(error instanceof UsageError)) throw error;
    return showReview(visit, "History", search, { status: 400, notice: problem(error.message) });
  }
  const shown = changes.toReversed().slice(0, PAGE_SIZE);
  const rows = shown.map(({ time, who, summary }) => [when(time), who, shortened(inOwnWords(summary))]);
  const older =
    changes.length > PAGE_SIZE &&
    html`<p><a class="button quiet" href="${visit.link("/review/history", { ...typed, below: shown.at(-1)?.revision })}">Older changes</a></p>`;
  return showReview(visit, "History", [
    search,
    card("Changes, newest first", [table(["When", "Who", "What"], rows, "No change matches that."), older]),
  ]);
}

function day(text: string): string {
  if (!/^\d{4}-\d\d-\d\d$/.test(text)) throw new UsageError("give each day as year, month and day, such as 2031-06-30");
  return text;
}
