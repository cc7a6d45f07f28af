// A member's own page.
import { deleteCookie } from "hono/cookie";
import { html } from "hono/html";
import type { GroupInfo, Membership, Why } from "../../../daemon/wire/operations.ts";
import type { Mnemonic } from "../../../daemon/wire/web.ts";
import { MOST_LOGIN_GROUPS } from "../../../policy/groups/logins.ts";
import { type Content, type Route, render, show } from "../parts/layout.ts";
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
import { COOKIE } from "./sign-in.ts";

export const HOME_ROUTES: readonly Route[] = [
  ["GET", "/", home],
  ["POST", "/login-group", switchLogin],
  ["GET", "/groups/:group/leave", confirmLeaving],
  ["POST", "/groups/:group/leave", leave],
  ["POST", "/sign-out", signOut],
];

async function home(visit: Visit): Promise<Response> {
  const { ask, me, token } = visit;
  const [[mine], [owned], mnemonics] = await Promise.all([
    ask("listugrps", {}),
    ask("listowned", {}),
    askDaemon<Mnemonic[]>({ kind: "web", action: "mnemonics", token }),
  ]);
  const memberships = [...new Map(mine?.groups.map((one) => [one.name, one])).values()];
  const logins = memberships.filter(({ login }) => login).length;
  const { items, pager } = paged(visit, "/", memberships);
  const groups =
    items.length > 0 ? await ask("showgrps", { groups: items.map(({ name }) => name) }).catch(unlessRefused) : [];
  const rows: Content[][] = [];
  for (const membership of items) {
    const why = await ask("why", { user: me.name, group: membership.name }).catch(unlessRefused);
    rows.push(
      row(
        visit,
        membership,
        groups?.find(({ name }) => name === membership.name),
        why,
        logins,
      ),
    );
  }
  const tiles = owned?.groups.map((name) => html`<li>${groupLink(visit, name)}</li>`) ?? [];
  return show(visit, { title: "Your groups", section: "Mine" }, [
    tiles.length > 0 && card("Groups that you own", html`<ul class="tiles">${tiles}</ul>`),
    card(
      "Groups that you are in",
      [
        rows.length > 0 &&
          html`<p class="soft">You get your login groups when you next log in. Take up any other with <code>chgrpsh +GROUP</code>.</p>`,
        table(
          ["Group", "Why", "Until", "At login", ""],
          rows,
          html`You are in no group yet. <a href="${visit.link("/groups")}">Find a group</a>, and ask its owner.`,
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
            mnemonics.map(({ usage, help }) => [html`<code>${usage}</code>`, help]),
            "",
          )
        : empty("The policy of this host gives you nothing to run."),
    ),
  ]);
}

function row(
  visit: Visit,
  { name, login, until, scope }: Membership,
  group: GroupInfo | undefined,
  why: Why | undefined,
  logins: number,
): Content[] {
  const [first, ...above] = why?.path ?? [];
  const through = why?.path.slice(0, -1).map((step, at) => [at > 0 && ", which is in ", groupLink(visit, step.group)]);
  const isFixed = group?.mandatory === true || group?.gid === null || (!login && logins >= MOST_LOGIN_GROUPS);
  const toggle = html`<button class="switch" role="switch" aria-checked="${String(login)}" aria-label="${name} at login" ${isFixed && "disabled"}></button>`;
  return [
    [groupLink(visit, name), group?.mandatory && tag("mandatory"), scope !== "global" && tag(scope)],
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
  const buttons = html`<button class="danger">Leave ${name}</button><a class="button quiet" href="${visit.link("/")}">Stay</a>`;
  return show(
    visit,
    { title: `Leave ${name}?`, section: "Mine", lead: "Only an owner can put you back." },
    form(visit, groupPath(name, "/leave"), {}, buttons, "buttons"),
  );
}

async function leave(visit: Visit): Promise<Response> {
  return visit.done(
    await visit.ask("delmember", { group: visit.param("group"), who: [visit.me.name] }),
    visit.link("/"),
  );
}

async function signOut({ context, token, base }: Visit): Promise<Response> {
  await askDaemon({ kind: "web", action: "sign out", token });
  deleteCookie(context, COOKIE, { path: `${base}/` });
  return render(
    context,
    undefined,
    { title: "You are signed out" },
    html`<p><a class="button" href="/">Sign in again</a></p>`,
  );
}
