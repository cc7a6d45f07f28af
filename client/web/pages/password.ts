// Changing one's own password, for an account that the directory keeps.
import { html } from "hono/html";
import { UsageError } from "../../cli/usage-error.ts";
import { type Route, sentence, show } from "../parts/layout.ts";
import { card, field, form } from "../parts/widgets.ts";
import { isLoopback } from "../place.ts";
import type { Visit } from "../visit.ts";
import { signOut } from "./sign-in.ts";

export const PASSWORD_ROUTES: readonly Route[] = [
  ["GET", "/password", passwordForm],
  ["POST", "/password", changePassword, passwordForm],
];

const IN_THE_CLEAR = "This page has no TLS, so it takes no password. Run `gash passwd` in a terminal.";

/** What is typed crosses no network in the clear. */
function isPrivate({ url }: Visit): boolean {
  return url.protocol === "https:" || isLoopback(url);
}

async function passwordForm(visit: Visit): Promise<Response> {
  const [person] = await visit.ask("showpeople", { users: [visit.me.name] });
  const fields = [
    field("old", "Your password now", { type: "password", required: true }),
    field("password", "New password", { type: "password", required: true, hint: "At least 8 characters" }),
    field("again", "The same again", { type: "password", required: true }),
    html`<div class="buttons"><button>Change my password</button></div>`,
  ];
  const content = !person?.inDirectory
    ? html`<p>Your account is this host's own, not the directory's. Run <code>passwd</code> in a terminal.</p>`
    : isPrivate(visit)
      ? form(visit, "/password", {}, fields, "column")
      : html`<p>${sentence(IN_THE_CLEAR)}</p>`;
  return show(visit, { title: "Your password", section: "Mine" }, card("Change it", content));
}

async function changePassword(visit: Visit): Promise<Response> {
  const [old = "", password = "", again] = ["old", "password", "again"].map((name) => visit.raw(name));
  if (!isPrivate(visit)) throw new UsageError(IN_THE_CLEAR);
  if (password !== again) throw new UsageError("the two new passwords differ, so nothing was changed");
  await visit.ask("user.password", { old, password });
  return signOut(visit, "Your password is changed, and you are signed out");
}
