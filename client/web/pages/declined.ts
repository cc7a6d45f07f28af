// The visitor's requests that were declined lately. Only the history remembers them.
import type { Content } from "../parts/layout.ts";
import { card, groupLink, table, when } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";

const LATELY_MS = 14 * 86_400_000;
const MOST_CHANGES = 200;
const GROUP = /(?:to join|eligible, to) ([^\s,;]+)/;
/** A reason of one plain word has no quotes. */
const ANSWER = /^[^"]*?; reason: (?:"(?:[^"\\]|\\.)*"|[^\s";]+); answer: "?(.*?)"?$/;

/** Asking again takes a group off the list. */
export async function declinedCard(visit: Visit, group?: string): Promise<Content> {
  const since = new Date(Date.now() - LATELY_MS).toISOString();
  const changes = await visit.ask("history", { ownRequests: true, group, since, limit: MOST_CHANGES });
  const latest = new Map(changes.map((change) => [group ?? GROUP.exec(change.summary)?.[1] ?? "", change]));
  const rows = [...latest]
    .filter(([, { operation }]) => operation === "decline")
    .map(([name, { time, who, summary }]) => [
      groupLink(visit, name),
      who,
      when(time),
      ANSWER.exec(summary)?.[1]?.replace(/\\(["\\])/g, "$1"),
    ]);
  const title = rows.length === 1 ? "Your request was declined" : "Your requests were declined";
  return rows.length > 0 && card(title, table(["Group", "By", "When", "Their reason"], rows, ""));
}
