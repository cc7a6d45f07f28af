// A member's own page.
import { html } from "hono/html";
import type { DescribedGroup, Membership, Why } from "../../../daemon/wire/operations.ts";
import type { Mnemonic } from "../../../daemon/wire/web.ts";
import { MOST_LOGIN_GROUPS } from "../../../policy/groups/logins.ts";
import { type Content, type Route, show } from "../parts/layout.ts";
import {
  card,
  empty,
  ending,
  form,
  groupLink,
  groupPath,
  paged,
  table,
  tag,
  unlessRefused,
  when,
} from "../parts/widgets.ts";
import { askDaemon, type Visit } from "../visit.ts";
import { declinedCard } from "./declined.ts";
import { ownersOf } from "./owners.ts";
import { decidingCard, pendingCard } from "./requests.ts";
import { sentPage, signOut } from "./sign-in.ts";

const SOON_MS = 14 * 86_400_000;

export const HOME_ROUTES: readonly Route[] = [
  ["GET", "/", home],
  ["POST", "/login-group", switchLogin],
  ["GET", "/groups/:group/leave", confirmLeaving],
  ["POST", "/groups/:group/leave", leave],
  ["POST", "/sign-out", (visit) => signOut(visit, "You are signed out")],
];

async function home(visit: Visit): Promise<Response> {
  const { ask, me, token } = visit;
  const [[mine], [owned], requests, [person], mnemonics] = await Promise.all([
    ask("listugrps", {}),
    ask("listowned", {}),
    ask("requests", {}),
    ask("showpeople", { users: [me.name] }),
    askDaemon<Mnemonic[]>({ kind: "web", action: "mnemonics", token }),
  ]);
  const memberships = [...new Map(mine?.groups.map((one) => [one.name, one])).values()];
  const logins = memberships.filter(({ login }) => login).length;
  const { items, pager } = paged(visit, "/", memberships);
  const ownedNames = owned?.groups ?? [];
  const described = await ask("searchgroups", { groups: [...items.map(({ name }) => name), ...ownedNames] });
  const groups = new Map(described.map((group) => [group.name, group]));
  const rows: Content[][] = [];
  for (const membership of items) {
    const why = await ask("why", { user: me.name, group: membership.name }).catch(unlessRefused);
    rows.push(row(visit, membership, groups.get(membership.name), why, logins));
  }
  const tiles = ownedNames.map((name) => {
    const { description, active } = groups.get(name) ?? {};
    return html`<li><a href="${visit.link(groupPath(name))}">${name}${active === false && tag("inactive", "bad")}${description && html`<small>${description}</small>`}</a></li>`;
  });
  const lead = [
    person?.fullName && `${person.fullName} · `,
    html`<a href="${visit.link("/groups")}">Find a group to join</a> · <a href="${visit.link("/password")}">Change your password</a>`,
  ];
  return show(visit, { title: "Your groups", section: "Mine", lead }, [
    sentPage(visit),
    await decidingCard(visit, requests, "home"),
    pendingCard(visit, requests),
    await declinedCard(visit),
    endingSoon(visit, memberships),
    tiles.length > 0 && card("Groups that you own", html`<ul class="tiles">${tiles}</ul>`),
    card(
      "Groups that you are in",
      [
        rows.length > 0 &&
          html`<p class="soft">You get your login groups when you next log in. Take up any other with <code>chgrpsh +GROUP</code>.</p>`,
        table(
          ["Group", "Why", "Until", "At login", ""],
          rows,
          html`You are in no group yet. <a href="${visit.link("/groups")}">Find a group</a>, and ask to join it.`,
        ),
        pager,
      ],
      tag(`${logins} of ${MOST_LOGIN_GROUPS} login groups`),
    ),
    card(
      "What you may run with op",
      mnemonics.length > 0
        ? table(
            ["In a terminal", "What it does"],
            mnemonics.map(({ usage, help }) => [html`<code>op ${usage}</code>`, help]),
            "",
          )
        : empty("The policy of this host gives you nothing to run."),
    ),
  ]);
}

function endingSoon(visit: Visit, memberships: readonly Membership[]): Content {
  const soon = new Date(Date.now() + SOON_MS).toISOString();
  const rows = memberships
    .flatMap(({ name, until }) => (until !== null && until < soon ? { name, until } : []))
    .toSorted((a, b) => Date.parse(a.until) - Date.parse(b.until))
    .map(({ name, until }) => [
      groupLink(visit, name),
      ending(until),
      html`<a class="button quiet" href="${visit.link(groupPath(name, "/ask"))}" aria-label="Ask for longer in ${name}">Ask for longer</a>`,
    ]);
  return rows.length > 0 && card("Ending within two weeks", table(["Group", "Until", ""], rows, ""));
}

function row(
  visit: Visit,
  { name, login, until, scope }: Membership,
  group: DescribedGroup | undefined,
  why: Why | undefined,
  logins: number,
): Content[] {
  const [first, ...above] = why?.path ?? [];
  const through = why?.path.slice(0, -1).map((step, at) => [at > 0 && ", which is in ", groupLink(visit, step.group)]);
  const isFixed = group?.mandatory === true || group?.gid === null || (!login && logins >= MOST_LOGIN_GROUPS);
  const toggle = html`<button class="switch" role="switch" aria-checked="${String(login)}" aria-label="${name} at login" ${isFixed && "disabled"}></button>`;
  return [
    [
      groupLink(visit, name),
      group?.mandatory && tag("mandatory"),
      scope !== "global" && tag(scope),
      group?.description && html`<small class="below">${group.description}</small>`,
    ],
    above.length > 0
      ? ["You are in ", through]
      : first?.by
        ? ["Added by ", first.by, first.time && [" on ", when(first.time)]]
        : "You are a direct member",
    ending(until),
    form(visit, "/login-group", { group: name, login: login ? "no" : "yes" }, toggle, "inline"),
    above.length === 0 &&
      !group?.mandatory &&
      html`<a class="button quiet" href="${visit.link(groupPath(name, "/leave"))}" aria-label="Leave ${name}">Leave</a>`,
  ];
}

async function switchLogin(visit: Visit): Promise<Response> {
  const operation = visit.text("login") === "yes" ? "addlogin" : "dellogin";
  return visit.done(await visit.ask(operation, { group: visit.text("group"), who: [visit.me.name] }), visit.link("/"));
}

async function confirmLeaving(visit: Visit): Promise<Response> {
  const [group] = await visit.ask("showgrps", { groups: [visit.param("group")] });
  const name = group?.name ?? "";
  const owners = (await ownersOf(visit, name).catch(unlessRefused)) ?? [];
  const ownership = owners.includes(visit.me.name)
    ? "You stay its owner."
    : owners.includes(`%${name}`) &&
      "Its members are its owners, so you stop being one. If you are the last, it is left to the full administrators.";
  const buttons = html`<button class="danger">Leave ${name}</button><a class="button quiet" href="${visit.link("/")}">Stay</a>`;
  return show(
    visit,
    { title: `Leave ${name}?`, section: "Mine", lead: ["Only an owner can put you back. ", ownership] },
    form(visit, groupPath(name, "/leave"), {}, buttons, "buttons"),
  );
}

async function leave(visit: Visit): Promise<Response> {
  return visit.done(
    await visit.ask("delmember", { group: visit.param("group"), who: [visit.me.name] }),
    visit.link("/"),
  );
}
