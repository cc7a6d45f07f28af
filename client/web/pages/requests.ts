// Asking to join a group, and answering those who ask.
import { html } from "hono/html";
import type { JoinRequest, Membership } from "../../../daemon/wire/operations.ts";
import { UsageError } from "../../cli/usage-error.ts";
import type { Content, Route } from "../parts/layout.ts";
import { looksOf } from "../parts/people.ts";
import { action, card, ending, field, form, groupLink, groupPath, table, tag, when } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { counted, spanOf } from "../wording.ts";
import { chosenEnd, endFields } from "./ends.ts";
import { type OpenGroup, openGroup, showGroup } from "./group-frame.ts";

const MOST_SHOWN = 50;

/** The page that a button is on, to which the browser goes back. */
type Origin = "home" | "group";

export const REQUEST_ROUTES: readonly Route[] = [
  ["GET", "/groups/:group/ask", askForm],
  ["POST", "/groups/:group/ask", ask, askForm],
  ["POST", "/groups/:group/withdraw", withdraw],
  ["GET", "/groups/:group/answer", answerForm],
  ["POST", "/groups/:group/approve", approve, answerForm],
  ["POST", "/groups/:group/decline", decline, answerForm],
];

function back(visit: Visit): string {
  return visit.link(visit.text("from") === "home" ? "/" : groupPath(visit.param("group")));
}

const wanted = ({ until }: JoinRequest): Content => (until ? ending(until) : "As long as allowed");

/** On a group's page: where the visitor stands. */
export function askingCard(
  visit: Visit,
  group: OpenGroup,
  membership: Membership | undefined,
  requests: readonly JoinRequest[],
): Content {
  const path = (rest: string): string => groupPath(group.name, rest);
  const bar = (words: Content, button: Content): Content => html`<div class="bar"><span>${words}</span>${button}</div>`;
  const asking = (label: string): Content => html`<a class="button" href="${visit.link(path("/ask"))}">${label}</a>`;
  const open = requests.find(({ isMine }) => isMine);
  if (open)
    return bar(
      ["You asked to join on ", when(open.asked), ", and are waiting for an answer."],
      action(visit, path("/withdraw"), {}, "Withdraw", `your request for ${group.name}`),
    );
  if (group.may("i") || group.isEditable || group.gid === null || !group.active) return undefined;
  if (!membership) return bar("You are not in this group.", asking(group.eligible ? "Join" : "Ask to join"));
  if (!membership.until) return bar("You are in this group.", undefined);
  return bar(["You are in this group until ", ending(membership.until), "."], asking("Ask for longer"));
}

async function askForm(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const hint = group.eligible
    ? "You are eligible, so you join at once. The reason goes on record."
    : "Its owners read this, and it goes on record if they approve.";
  const fields = [
    field("reason", "Reason", { required: true, value: visit.typed("reason"), hint }),
    endFields(visit, group, group.longest === undefined ? "With no end" : spanOf(group.longest)),
    html`<div class="buttons"><button>${group.eligible ? "Join now" : "Send the request"}</button><a class="button quiet" href="${back(visit)}">Cancel</a></div>`,
  ];
  const asking = form(visit, groupPath(group.name, "/ask"), {}, fields, "column");
  return showGroup(visit, group, "Members", card(`Ask to join ${group.name}`, asking));
}

async function ask(visit: Visit): Promise<Response> {
  const input = { group: visit.param("group"), reason: visit.text("reason"), until: chosenEnd(visit) };
  return visit.done(await visit.ask("request", input), visit.link("/"));
}

async function withdraw(visit: Visit): Promise<Response> {
  return visit.done(await visit.ask("withdraw", { group: visit.param("group") }), back(visit));
}

/** On the visitor's own page. */
export function pendingCard(visit: Visit, requests: readonly JoinRequest[]): Content {
  const rows = requests
    .filter(({ isMine }) => isMine)
    .map((request) => [
      groupLink(visit, request.group),
      request.reason,
      wanted(request),
      when(request.lapses),
      action(
        visit,
        groupPath(request.group, "/withdraw"),
        { from: "home" },
        "Withdraw",
        `your request for ${request.group}`,
      ),
    ]);
  return (
    rows.length > 0 && card("Your requests", table(["Group", "Reason", "Until", "Dropped if unanswered", ""], rows, ""))
  );
}

function hostMark({ host }: JoinRequest): Content {
  return host !== null && tag(`by the word of ${host}`);
}

export async function decidingCard(visit: Visit, requests: readonly JoinRequest[], from: Origin): Promise<Content> {
  const waiting = requests.filter(({ mayDecide }) => mayDecide);
  if (waiting.length === 0) return undefined;
  const shown = waiting.slice(0, MOST_SHOWN);
  const looks = await looksOf(
    visit,
    shown.map(({ user }) => user),
  );
  const rows = shown.map((request) => {
    const { id, group, user, reason } = request;
    // With the id, a click never answers a newer request than the one that was read.
    const which = { who: user, id: String(id), from };
    const about = `${user} for ${group}`;
    return [
      [looks.both(user), hostMark(request)],
      ...(from === "home" ? [groupLink(visit, group)] : []),
      reason,
      wanted(request),
      [
        action(visit, groupPath(group, "/approve"), which, "Approve", about),
        " ",
        action(visit, groupPath(group, "/decline"), which, "Decline", about),
        html` <a class="button quiet" href="${visit.link(groupPath(group, "/answer"), which)}" aria-label="More ways to answer ${about}">More</a>`,
      ],
    ];
  });
  return card(`${counted(waiting.length, "request")} to answer`, [
    table(["Who", ...(from === "home" ? ["Group"] : []), "Reason", "Until", ""], rows, ""),
    waiting.length > MOST_SHOWN && html`<p class="soft">These are the oldest. The others follow as you answer.</p>`,
  ]);
}

async function answerForm(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const requests = await visit.ask("requests", { group: group.name });
  const request = requests.find(({ id, mayDecide }) => mayDecide && String(id) === visit.text("id"));
  if (!request) throw new UsageError("that request is no longer open");
  const { user, reason, asked } = request;
  const which = { who: user, id: visit.text("id"), from: visit.text("from") };
  const looks = await looksOf(visit, [user]);
  return showGroup(visit, group, "Members", [
    card("The request", [
      html`<p>${looks.both(user)}${hostMark(request)} asked on ${when(asked)}. Until: ${wanted(request)}.</p>`,
      html`<blockquote>${reason}</blockquote>`,
    ]),
    card(
      "Approve it",
      form(visit, groupPath(group.name, "/approve"), which, [
        endFields(visit, group, "As asked"),
        html`<div class="buttons"><button>Approve</button></div>`,
      ]),
    ),
    card(
      "Decline it",
      form(visit, groupPath(group.name, "/decline"), which, [
        field("reason", "Reason", { value: visit.typed("reason"), hint: `For ${user} to read` }),
        html`<div class="buttons"><button class="danger">Decline</button></div>`,
      ]),
    ),
  ]);
}

function decision(visit: Visit): { readonly group: string; readonly who: string; readonly id: number } {
  return { group: visit.param("group"), who: visit.text("who"), id: Number(visit.text("id")) };
}

async function approve(visit: Visit): Promise<Response> {
  return visit.done(await visit.ask("approve", { ...decision(visit), until: chosenEnd(visit) }), back(visit));
}

async function decline(visit: Visit): Promise<Response> {
  const reason = visit.text("reason") || undefined;
  return visit.done(await visit.ask("decline", { ...decision(visit), reason }), back(visit));
}
